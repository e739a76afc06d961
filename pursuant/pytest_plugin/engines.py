"""The engines that `--pursuant-engine` chooses."""

from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from pursuant.compiled import Engine

CHOICES: dict[str, tuple["Engine", ...]] = {
    "both": ("compiled", "interpreted"),
    "compiled": ("compiled",),
    "interpreted": ("interpreted",),
}


def chosen_engines(config: pytest.Config) -> tuple["Engine", ...]:
    return CHOICES[config.getoption("pursuant_engine")]
