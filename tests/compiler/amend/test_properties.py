"""What holds for any amendment."""

from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pursuant.rulebook import Rulebook
from pursuant.sources import Sources
from pursuant_compiler.amend.working_copy import citations_in
from pursuant_compiler.consolidate import consolidate
from pursuant_grammar.parser import parse
from support import ENGINES, files_of, rulebook_of

# ---------------------------------------------------------------- renumbering and verdicts

RULES = """
party Member
  bank: yes or no
  capital: money
event admitted about member: Member
  sets bank
event reported about member: Member
  sets capital
event called about member: Member
  amount: money
event paid about member: Member
  amount: money
event explained about member: Member
event applied about applicant
  bank: yes or no
  capital: money

Rule 1 Capital
  (a) at all times, for each Member
      require capital at least RM 500
  (b) Rule 1(a) does not apply where bank
Rule 2 Calls
  (a) when called
      require paid totalling at least amount within days_allowed Business Days
  (b) when Rule 2(a) is breached
      require explained within 2 days
Rule 3 Periods
  (a) days_allowed is 1
  (b) notwithstanding Rule 3(a), days_allowed is 3 where yes
Rule 4 Applicants
  (a) when applied
      require meets Rule 1(a)
  (b) when applied
      require capital at most RM 900
"""
AMOUNTS = st.sampled_from(["RM 100", "RM 500", "RM 1000"])
MEMBERS = st.sampled_from(["A", "B"])
EVENTS = st.lists(
    st.tuples(
        st.integers(1, 28),
        st.one_of(
            st.fixed_dictionaries({"type": st.just("admitted"), "member": MEMBERS, "bank": st.booleans()}),
            st.fixed_dictionaries({"type": st.just("reported"), "member": MEMBERS, "capital": AMOUNTS}),
            st.fixed_dictionaries(
                {"type": st.sampled_from(["called", "paid"]), "member": MEMBERS, "amount": AMOUNTS}
            ),
            st.fixed_dictionaries({"type": st.just("explained"), "member": MEMBERS}),
            st.fixed_dictionaries(
                {"type": st.just("applied"), "applicant": MEMBERS, "bank": st.booleans(), "capital": AMOUNTS}
            ),
        ),
    ),
    min_size=6,
    max_size=14,
).map(
    lambda events: [
        {**event, "at": f"2016-02-{day:02}T10:00"} for day, event in sorted(events, key=lambda e: e[0])
    ]
)


def verdicts(rulebook, events, engine):
    open_duty = {"type": "called", "at": "2016-02-01T09:00", "member": "C", "amount": "RM 100"}
    findings = rulebook.check(
        [open_duty, *events], as_of="2016-03-02", engine=engine, include_complied=True
    ).findings
    return Counter(
        (each.provision_id, each.subject, each.key, each.status, each.at, each.due, each.amount, each.missing)
        for each in findings
    )


@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=12)
@given(
    numbers=st.permutations([1, 2, 3, 4, 5]),
    swapped=st.sets(st.integers(1, 4)),
    day=st.integers(1, 28),
    transitional=st.booleans(),
    events=EVENTS,
)
def test_renumbering_alone_never_changes_a_verdict(engine, numbers, swapped, day, transitional, events):
    lines = [f"effective 2016-02-{day:02}", *["open duties follow the new version"] * transitional]
    for old, new in enumerate(numbers[:4], 1):
        lines.append(f"renumber Rule {old} as Rule {new}")
        if old in swapped:
            lines += [f"renumber Rule {old}({a}) as Rule {new}({b})" for a, b in ("ab", "ba")]
    amendment = "\n  ".join(['amendment shuffle "New numbers"', *lines])
    expected = verdicts(rulebook_of(RULES), events, engine)
    assert verdicts(rulebook_of(RULES, shuffle=amendment), events, engine) == expected


# ---------------------------------------------------------------- any operations at all

TEXT = """
Part 1
  Chapter I
    Rule 1
      > See Rule 2.1(a), Rules 2.2 and 3, and Part 2.
      (a) > One, under paragraph (b).
          (i) > Inner.
      (b) x is 1 where meets Rule 2.1(a)
    Rule 2
      Rule 2.1
        (a) > Two.
        (b) deleted
      Rule 2.2
        > Three, in Rule 1(a)(i).
Part 2
  Rule 3 Exceptions
    Rule 1(a) does not apply where yes
"""
OLD = ["Part 1", "Part 2", "Part 1 Chapter I"] + [
    f"Rule {number}"
    for number in ("1", "1(a)", "1(a)(i)", "1(b)", "2", "2.1", "2.1(a)", "2.1(b)", "2.2", "3")
]
NEW = [*OLD, "Part 3", "Chapter II", "Rule 4", "Rule 2.3", "Rule 3.1", "Rule 3(a)", "Rule 1(c)"]
HEADS = ["Part 3", "Chapter II", "(a)", "(c)", *(each for each in NEW if each.startswith("Rule"))]
TEMPLATES = [
    "delete {old}",
    "renumber {old} as {new}",
    "move {old} to {new}",
    "move {old} {place}",
    "move {old} to {new} {place}",
    "insert {place}\n    {head}\n      (a) > New.",
    "split {old} as\n    {head}\n    {other_head}",
    "merge {old}, {other} as\n    {head}",
    "substitute {old}\n    {head}\n      (b) > New.",
    'substitute heading of {old} with "New"',
    "update references",
]
OPERATION = st.builds(
    str.format,
    st.sampled_from(TEMPLATES),
    old=st.sampled_from(OLD),
    other=st.sampled_from(OLD),
    new=st.sampled_from(NEW),
    head=st.sampled_from(HEADS),
    other_head=st.sampled_from(HEADS),
    place=st.builds(
        "{}{} {}".format,
        st.sampled_from(["after", "before", "into"]),
        st.sampled_from(["", " new"]),
        st.sampled_from(OLD),
    ),
)
BASE_FILE = parse(files_of(TEXT)["main.rules"], "main.rules")


def amendment(name, day, operations):
    return "\n  ".join([f'amendment {name} "Title"', f"effective 2017-01-{day:02}", *operations])


def assert_sound(before, after):
    everything = list(after.walk())
    live = [each for each in everything if after.kind(each) != "deleted"]
    assert len({each.id for each in everything}) == len(everything)
    assert len({each.citation for each in everything}) == len(everything)
    for each in everything:
        parent = after.parents.get(each.id)
        assert each.keyword or each.citation == f"{parent.citation}({each.label})"
    assert not [
        each for each in live if any(after.kind(above) == "deleted" for above in after.ancestors(each))
    ]
    for old in before.walk():
        kinds = {change.kind for change in after.changes.get(old.id, ())}
        new = after.by_id.get(old.id)
        if before.kind(old) != "deleted" and "deleted" not in kinds:
            assert new in live
            if "wording" not in kinds:
                meant = [before.find(node.text).id for node in citations_in(old.statements)]
                assert [after.find(node.text).id for node in citations_in(new.statements)] == meant


@settings(max_examples=200)
@given(st.lists(OPERATION, min_size=1, max_size=3))
def test_an_amendment_is_refused_or_loses_nothing(operations):
    history = consolidate([BASE_FILE, parse(amendment("a", 1, operations), "a.rules")])
    if not history.diagnostics:
        assert_sound(*history.versions)


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.integers(1, 2), st.lists(OPERATION, max_size=1)), min_size=3, max_size=3),
    st.permutations(["0.rules", "amendments/a.rules", "z.rules"]),
)
def test_the_order_of_amendment_files_never_matters(amendments, paths):
    texts = [amendment(f"a{number}", day, operations) for number, (day, operations) in enumerate(amendments)]

    def outcome(paths):
        files = files_of(TEXT) | dict(zip(paths, texts, strict=True))
        history = Rulebook(Sources(Path("sample"), files)).compilation.history
        provisions = [
            (version.id, each.id, each.citation, each.wording.text, [s.node.text for s in each.statements])
            for version in history.versions
            for each in version.walk()
        ]
        return provisions, sorted(each.message for each in history.diagnostics)

    assert outcome(paths) == outcome(["1.rules", "2.rules", "3.rules"])
