"""Whatever a rulebook says stays data in the emitted module."""

import ast
import builtins
import json
import keyword
import re
import subprocess
import sys
from pathlib import Path

import pytest

from pursuant.rulebook import Rulebook
from pursuant.sources import Sources
from pursuant_runtime import v1
from support import CALENDAR, ENGINES, HEADER, rulebook_of, write_events

TEXTS = [
    '"""; raise SystemExit(7); """',
    "'''); raise SystemExit(7) #",
    "ends with a backslash \\",
    "\\n \\x41 \\N{DASH} {0} %s ${x} {{x}}",
    "both ' and \" \x0c \x1b \u2028 \u202e 日本",
]


def literal(text):
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def awkward(text):
    quoted = literal(text)
    rules = f"""
  notice {quoted}
event told about {quoted} {quoted}
  remark: text {quoted}
event shown about thing
  remark: text
Rule 1 {text}
  > {text}
  > raise SystemExit(7)
  reading "{quoted[1:-1]}
    raise SystemExit(7)"
  (a) {quoted}
      when told
      require remark is not {quoted} and ({quoted}: 1)[remark] is not given
  (b) when shown
      require remark is not {quoted}
  (c) x is 1 where {quoted} is "other"
"""
    header = HEADER.replace('"Sample rules"', quoted).replace("01-01\n", f"01-01 assumed {quoted}\n").rstrip()
    reason = '"' + text.replace('"', '""') + '\nraise SystemExit(7)"'
    files = {
        'it\'s "odd" \\.rules': header + rules,
        "calendar.csv": CALENDAR + f"2016-03-01,closed,{reason}\n",
    }
    return Rulebook(Sources(Path("sample"), files, ()))


@pytest.mark.parametrize("text", TEXTS)
def test_text_stays_text(text):
    rulebook = awkward(text)
    nodes = list(ast.walk(ast.parse(rulebook.compile())))
    assert not any(isinstance(node, ast.Raise) for node in nodes)
    assert text in {node.value for node in nodes if isinstance(node, ast.Constant)}
    for engine in ENGINES:
        (finding,) = rulebook.check(
            [{"type": "told", "at": "2016-03-01", "remark": text}], engine=engine
        ).findings
        assert (finding.status, finding.subject) == ("breached", text)


GRAMMAR_WORDS = {"and", "or", "not", "if", "is", "in", "for", "as", "from", "with", "set", "after", "before"}
GRAMMAR_WORDS |= {"waterfall", "where", "period", "promptly", "unless", "date", "time", "day", "type", "id"}
EMITTED = [
    "world",
    "event_",
    "party_",
    "logic",
    "applies",
    "check",
    "code",
    "codes",
    "by_choices",
    "datetime",
]
NAMES = sorted(
    {
        name
        for name in [*keyword.kwlist, *dir(builtins), *v1.__all__, *EMITTED]
        if re.fullmatch("[a-z][a-z_]*", name)
    }
    - GRAMMAR_WORDS
)


@pytest.mark.parametrize("engine", ENGINES)
def test_values_inputs_and_items_may_have_pythons_names(engine):
    rules = "".join(
        f"Rule {n}\n  given n: whole number\n  {name} is the higher of n and {n}\n"
        f"  (a) given {name}: whole number\n      input_{n} is the lower of {name} and 500\n"
        f"  (b) item_{n} is the sum of (the higher of {name} and 0 for each {name} in [n, n])\n"
        for n, name in enumerate(NAMES, 1)
    )
    total = ", ".join(f"{name} + input_{n} + item_{n}" for n, name in enumerate(NAMES, 1))
    rulebook = rulebook_of(f"{rules}Rule 999\n  given n: whole number\n  totals is [{total}]\n")
    expected = [2 * n + 2 for n in range(1, len(NAMES) + 1)]
    assert rulebook.evaluate("totals", {"n": 1}, engine=engine).value == expected


def test_fields_may_have_pythons_names(tmp_path):
    """Enough events for a screen, which makes a variable of each field."""
    fields = "".join(f"  {name}: whole number\n" for name in NAMES)
    tests = " and ".join(f"the higher of (the absolute value of {name}) and 0 is 1" for name in NAMES)
    rulebook = rulebook_of(f"event lambda about thing\n{fields}Rule 1\n  when lambda\n  require {tests}\n")
    event = {"type": "lambda", "at": "2016-03-01T10:00:00+08:00", "thing": "T"} | dict.fromkeys(NAMES, 1)
    path = write_events(tmp_path / "events.jsonl", [event] * 60 + [event | {"max": 2}])
    assert path.stat().st_size > 1 << 16
    for engine in ENGINES:
        summary = rulebook.check(path, engine=engine).summary
        assert (summary["complied"], summary["breached"]) == (60, 1)


def test_an_emitted_module_runs_without_the_compiler_or_its_libraries(tmp_path):
    (tmp_path / "emitted.py").write_text(awkward(TEXTS[-1]).compile(), encoding="utf-8")
    program = """
import json, sys, emitted
findings = emitted.check([{"type": "told", "at": "2016-03-01", "remark": "fine"}])
print(json.dumps([[each.status for each in findings], [name.split(".")[0] for name in sys.modules]]))
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, check=True)
    statuses, imported = json.loads(done.stdout)
    assert statuses == ["complied"]
    heavy = {
        "lark",
        "networkx",
        "jinja2",
        "attr",
        "attrs",
        "pursuant",
        "pursuant_compiler",
        "pursuant_grammar",
    }
    assert heavy & set(imported) == set()
