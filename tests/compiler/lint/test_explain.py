import ast
import re
import tomllib
from collections import Counter

from pursuant.diagnostic_codes import explanations
from pursuant_compiler.lint import COMPARISON_CODES, DRAFTING_CODES
from support import ROOT, run


def codes_in_the_source():
    """The literal codes given to `Diagnostic`, `Fault`, and any function that has a `code` to pass on."""
    folders = ("grammar", "compiler", "pursuant")
    nodes = [
        node
        for folder in folders
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
    ]
    places = {"Diagnostic": 0, "Fault": 0}
    for function in (node for node in nodes if isinstance(node, ast.FunctionDef)):
        names = [each.arg for each in function.args.args if each.arg != "self"]
        calls = {getattr(each.func, "id", "") for each in ast.walk(function) if isinstance(each, ast.Call)}
        if "code" in names and calls & {"Diagnostic", "Fault"}:
            places[function.name] = names.index("code")
    codes = {*DRAFTING_CODES, *COMPARISON_CODES}
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        place = places.get(getattr(call.func, "id", None) or getattr(call.func, "attr", None))
        for argument in call.args[place : place + 1] if place is not None else ():
            choices = (argument.body, argument.orelse) if isinstance(argument, ast.IfExp) else (argument,)
            codes |= {each.value for each in choices if isinstance(each, ast.Constant)}
    return {code for code in codes if re.fullmatch("[a-z-]+", str(code))}


def test_every_code_has_an_entry():
    codes = codes_in_the_source()
    assert {"syntax", "header", "unused-acknowledgement"} <= codes
    assert sorted(codes - explanations().keys()) == []


def test_no_code_has_two_entries():
    headings = Counter(re.findall("(?m)^## (.*)", (ROOT / "docs/diagnostics.md").read_text("utf-8")))
    assert [code for code, count in headings.items() if count > 1] == []


def test_the_command():
    assert "update references" in run("explain", "error[stale-reference]").stdout.replace("\n", " ")
    assert "syntax" in run("explain").stdout.split()
    result = run("explain", "stale-refrence")
    assert (result.exit_code, "Did you mean stale-reference?" in result.stderr) == (2, True)


def test_the_page_ships_in_the_wheel():
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["hatch"]["build"]["targets"][
        "wheel"
    ]
    assert wheel["force-include"]["docs/diagnostics.md"] == "pursuant/diagnostics.md"
