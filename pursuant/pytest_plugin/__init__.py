"""The pytest plugin. Every pytest run loads this module, so it imports the rest only when that is needed."""

from pathlib import Path
from typing import TYPE_CHECKING

import pytest

from pursuant.pytest_plugin.engines import CHOICES, chosen_engines

if TYPE_CHECKING:
    from pursuant.pytest_plugin.conformance import AssertConforms


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("pursuant").addoption(
        "--pursuant-engine",
        choices=list(CHOICES),
        default="both",
        help="The engine that runs the examples in .rules files. Default: both.",
    )
    parser.addini(
        "pursuant_rulebook",
        "The rulebook that a draft outside any rulebook amends: a bundled name, or a path from this file.",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "pursuant: an example in a .rules file.")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.suffix != ".rules":
        return None
    from pursuant.pytest_plugin.examples import RulesFile

    return RulesFile.from_parent(parent, path=file_path)


@pytest.fixture(scope="session")
def assert_conforms(pytestconfig: pytest.Config) -> "AssertConforms":
    """`assert_conforms(rulebook, events)` fails if the events breach a rule or leave one undetermined."""
    from pursuant.pytest_plugin.conformance import AssertConforms

    return AssertConforms(chosen_engines(pytestconfig)[0])
