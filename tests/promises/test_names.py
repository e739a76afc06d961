"""A program written against release 0.1.0 keeps working: things may be added, but not removed or renamed.

`stored/surface.json` is what `surface.py` wrote when run on that release, commit d8eef6a. Never rewrite it.
"""

import json

import pytest
import surface

from pursuant.scaling import logger

RELEASED = json.loads((surface.STORED / "surface.json").read_text("utf-8"))


def lost(released, present):
    """The entries that have gone, and the words that have gone from the others."""
    gone = [key for key in released if key not in present]
    kept = {key: set(words.split()) for key, words in present.items()}
    return gone + [
        f"{key}: {word}" for key in kept for word in released.get(key, "").split() if word not in kept[key]
    ]


def positional(words):
    """The parameters that a call can give by place."""
    stars = [at for at, word in enumerate(words) if word.startswith("*")]
    return [word.rstrip("=") for word in words[: stars[0] if stars else None]]


def takes_every_call(released, present):
    if released is None or present is None:
        return released is present
    old, new = released.split(), present.split()
    if [word.rstrip("abcdefghijklmnopqrstuvwxyz_") for word in new if word != "self"] == ["*", "**"]:
        return True  # it takes any call at all
    return (
        positional(new)[: len(positional(old))] == positional(old)
        and all(word in new or f"{word}=" in new for word in old if word != "*")
        and all(word in old or word.endswith("=") or word.startswith("*") for word in new)
    )


@pytest.mark.parametrize(
    ("present", "kept"),
    [
        ("a b= c= * d= e=", True),
        ("a= b= d=", True),
        ("self *arguments **options", True),
        ("*arguments", False),
        ("a * d=", False),
        ("a c= b= * d=", False),
        ("a b * d=", False),
        ("a * b= d=", False),
        ("a b= * d= e", False),
        ("z b= * d=", False),
    ],
)
def test_only_an_optional_addition_keeps_a_signature(present, kept):
    assert takes_every_call("a b= * d=", present) is kept


def test_every_public_name_takes_the_calls_that_it_took():
    released, present = RELEASED["signatures"], surface.signatures()
    assert released.keys() - present.keys() == set()
    changed = {name: (old, present[name]) for name, old in released.items()}
    assert {name: pair for name, pair in changed.items() if not takes_every_call(*pair)} == {}


def test_the_logger_keeps_its_name():
    assert logger.name == "pursuant.scaling"


def test_every_command_keeps_its_arguments_and_flags():
    assert lost(RELEASED["commands"], surface.commands()) == []


def test_every_command_keeps_its_json_fields():
    assert lost(RELEASED["json"], surface.json_fields()) == []


@pytest.mark.parametrize("name", surface.BUNDLED)
def test_a_bundled_rulebook_keeps_its_events_fields_and_calculations(name):
    assert lost(RELEASED[name], surface.vocabulary(name)) == []
