"""Describe what users' programs can rest on. As a script, it writes the description to keep for a release.

It uses only public names, so that it runs on any release.
"""

import inspect
import json
import sys
from contextlib import chdir
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from click.testing import CliRunner

import pursuant
from pursuant.cli import main
from pursuant_runtime import v1

STORED = Path(__file__).parent / "stored"
BUNDLED = ("bursa-derivatives", "bursa-derivatives-clearing", "bursa-securities-clearing", "saudi-clearing")
#: What the manual and the pre-commit hooks name by its module.
DOCUMENTED = {
    "pursuant.hooks": ["main"],
    "pursuant.importer": ["import_document", "init"],
    "pursuant.publish.akoma_ntoso": ["akoma_ntoso"],
    "pursuant.publish.folder": ["publish"],
    "pursuant.publish.report": ["check_html", "impact_html"],
    "pursuant.publish.site": ["site"],
    "pursuant.publish.word": ["redline_as_word"],
}
#: Between them, these fill every list that a command's JSON has.
JSON_COMMANDS = (
    "check rules events.jsonl --all --explain",
    "check rules events.jsonl --baseline baseline.json --rule 3",
    "check rules export.csv --mapping mapping.toml",
    "diff rules",
    "eval rules losses --facts facts.json --explain",
    "impact rules events.jsonl --with stricter",
    "import document.txt -o OUTPUT",
    "lint rules",
    "lint document.txt",
    "plan rules",
    "show rules",
    "show rules 4",
    "show rules 3(a)",
    "test rules --mutate",
)


def _parameters(function):
    """As in a signature, with `name=` for one that may be left out and `*` before the keywords."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:  # an exception that takes what its base does
        return "*args"
    words = []
    for each in parameters:
        if each.kind is each.KEYWORD_ONLY and not any(word[0] == "*" for word in words):
            words.append("*")
        star = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        words.append(star + each.name + "=" * (each.default is not each.empty))
    return " ".join(words)


def signatures():
    """The parameters of each public name, which for a struct are its fields. An attribute has None."""
    found = {}
    for module, names in {"pursuant": pursuant.__all__, v1.__name__: v1.__all__, **DOCUMENTED}.items():
        for name in names:
            thing = getattr(import_module(module), name)
            found[f"{module}.{name}"] = _parameters(thing)
            # Of the runtime's classes, emitted code calls the methods only of Logic.
            if inspect.isclass(thing) and (module == "pursuant" or name == "Logic"):
                members = {key: each for base in reversed(thing.__mro__) for key, each in vars(base).items()}
                for member, value in members.items():
                    if not member.startswith("_") and not inspect.ismemberdescriptor(value):
                        called = inspect.isfunction(value)
                        found[f"{module}.{name}.{member}"] = _parameters(value) if called else None
    return found


def commands():
    """Each command's arguments by place, its flags, and the choices of each."""
    context = click.Context(main)
    found = {}
    for name in ["", *main.list_commands(context)]:
        parameters = (main.get_command(context, name) if name else main).params
        arguments = [each for each in parameters if isinstance(each, click.Argument)]
        words = [f"{place}:{each.name}" for place, each in enumerate(arguments, 1)]
        for each in (each for each in parameters if isinstance(each, click.Option)):
            words += [flag + "=" * (not each.is_flag) for flag in (*each.opts, *each.secondary_opts)]
            words += [f"{each.opts[0]}={choice}" for choice in getattr(each.type, "choices", ())]
        found[f"pursuant {name}".strip()] = " ".join(words)
    return found


def _paths(value, path=""):
    if isinstance(value, dict):
        for key, part in value.items():
            # Steps and parts nest to any depth, and each level has the keys of the one above.
            inner = path if key in ("steps", "parts") and isinstance(part, list) else f"{path}.{key}"
            yield f"{path}.{key}"
            yield from _paths(part, inner)
    elif isinstance(value, list):
        for item in value:
            yield from _paths(item, path)


def json_fields():
    found = {}
    with chdir(STORED), TemporaryDirectory() as folder:
        for command in JSON_COMMANDS:
            words = [f"{folder}/new" if word == "OUTPUT" else word for word in command.split()]
            result = CliRunner().invoke(main, [*words, "--format", "json"], catch_exceptions=False)
            found.setdefault(words[0], set()).update(_paths(json.loads(result.stdout)))
    return {name: " ".join(sorted(path[1:] for path in paths)) for name, paths in found.items()}


def _fields(fields, prefix=""):
    for each in fields:
        kind = each.type.item or each.type
        yield prefix + each.name
        yield from (f"{prefix}{each.name}={choice}" for choice in kind.choices)
        yield from _fields(kind.fields, f"{prefix}{each.name}.")


def vocabulary(name):
    """A rulebook's events with their fields, its parameters, and its calculations with their inputs."""
    program = pursuant.load(name).program
    found = {f"event {event}": list(_fields(each.fields)) for event, each in program.schema.events.items()}
    found["parameters"] = list(program.schema.parameters)
    for version in program.versions:
        for value, each in version.values.items():
            found.setdefault(f"calculation {value}", []).extend(each.calculation.inputs)
    return {key: " ".join(dict.fromkeys(words)) for key, words in found.items()}


if __name__ == "__main__":
    described = {"signatures": signatures(), "commands": commands(), "json": json_fields()}
    json.dump(described | {name: vocabulary(name) for name in BUNDLED}, sys.stdout, indent=0)
    print()
