"""Which amendments apply, and in what order."""

from datetime import date
from pathlib import Path

import pytest

from pursuant.rulebook import Rulebook
from pursuant.sources import Sources
from pursuant_runtime.errors import InputError
from support import files_of, rulebook_of

BASE = "Rule 1\n  > One.\nRule 2\n  > Two.\nRule 3\n  > Three.\n"
DAY = "effective 2017-01-01"


def amendment(name, *lines):
    return f'amendment {name} "Title"\n' + "".join(f"  {line}\n" for line in lines)


def history_of(drafts=(), known_at=None, **amendments):
    files = {name: amendment(name, *lines) for name, lines in amendments.items()}
    return rulebook_of(BASE, drafts, known_at, **files).compilation.history


def ids(history):
    assert not history.diagnostics
    return [version.id for version in history.versions]


def test_dates_decide_and_then_the_stated_order():
    history = history_of(
        a=["effective 2018-01-01", "renumber Rule 9 as Rule 10"],
        b=[DAY, "after c", "renumber Rule 8 as Rule 9"],
        c=[DAY, "renumber Rule 1 as Rule 8"],
    )
    assert ids(history) == ["base", "c", "b", "a"]
    assert [version.by_id["1"].citation for version in history.versions] == ["1", "8", "9", "10"]


def test_a_stated_order_is_transitive():
    change = 'substitute heading of Rule 1 with "H"'
    history = history_of(a=[DAY, "after b", change], b=[DAY, "after c"], c=[DAY, change])
    assert ids(history) == ["base", "c", "b", "a"]


def test_amendments_of_one_day_that_touch_different_provisions_need_no_order():
    assert ids(history_of(b=[DAY, "delete Rule 1"], a=[DAY, "delete Rule 2"])) == ["base", "a", "b"]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (['substitute heading of Rule 1 with "A"'], ['substitute heading of Rule 1 with "B"']),
        (["renumber Rule 1 as Rule 2", "renumber Rule 2 as Rule 1"], ["delete Rule 2"]),
        (
            ["renumber Rule 1 as Rule 2", "renumber Rule 2 as Rule 1"],
            ["add to Rule 3", "  Rule 1 does not apply where yes"],
        ),
        (["insert after Rule 1", "  Rule 1A"], ["insert after Rule 1", "  Rule 1B"]),
    ],
)
@pytest.mark.parametrize("swapped", [False, True])
def test_an_unordered_clash_shows_both_places(one, other, swapped):
    one, other = (other, one) if swapped else (one, other)
    faults = history_of(a=[DAY, *one], b=[DAY, *other]).diagnostics
    fault = next(each for each in faults if each.code == "unordered-amendments")
    assert (fault.span.file, fault.related[0][1].file) == ("b.rules", "a.rules")


def test_a_target_that_an_earlier_amendment_renumbered_shows_where():
    history = history_of(a=[DAY, "renumber Rule 1 as Rule 9"], b=["effective 2018-01-01", "delete Rule 1"])
    (fault,) = history.diagnostics
    assert (fault.code, fault.related[0][1].file) == ("missing-target", "a.rules")
    assert "It is now Rule 9" in fault.hint


def test_each_stage_is_a_version_in_its_own_turn():
    history = history_of(
        a=[DAY, "renumber Rule 1 as Rule 9", 'from 2019-01-01 assumed "Why"', "  delete Rule 8"],
        b=["effective 2018-01-01", "renumber Rule 9 as Rule 8"],
    )
    assert ids(history) == ["base", "a", "b", "a@2019-01-01"]
    last = history.versions[-1]
    assert (last.effective, last.assumed, last.amendment) == (date(2019, 1, 1), "Why", "a")
    assert last.kind(last.by_id["1"]) == "deleted"


def test_a_transitional_clause_covers_every_stage():
    history = history_of(a=["open duties follow the new version", "from 2019-01-01", "  delete Rule 1"])
    assert ids(history) == ["base", "a@2019-01-01"]
    assert history.versions[-1].transitional == {"1", "2", "3"}


DRAFTS = {
    "law": ["effective 2018-01-01", "published 2017-06-01", "delete Rule 1"],
    "dated": ["draft", DAY, "delete Rule 2"],
    "idea": ["draft", "delete Rule 3"],
}


def test_drafts_apply_only_when_asked_for():
    history = history_of(**DRAFTS)
    assert (ids(history), history.other_drafts) == (["base", "law"], ("dated", "idea"))
    history = history_of(["idea", "dated.rules"], **DRAFTS)
    assert (ids(history), history.other_drafts) == (["base", "dated", "law", "idea"], ())
    assert (history.versions[-1].effective, history.versions[-1].draft) == (None, True)


def test_an_unknown_draft_lists_the_known_ones():
    with pytest.raises(InputError, match=r"no draft `ida`\. Its drafts are dated, idea"):
        history_of(["ida"], **DRAFTS)


@pytest.mark.parametrize(
    ("text", "says"), [("# Nothing\n", "holds no amendment"), ("Rule 4\n", "outside any amendment")]
)
def test_a_file_given_as_a_draft_must_be_one(text, says):
    with pytest.raises(InputError, match=says):
        rulebook_of(BASE, ["x.rules"], x=text).history  # noqa: B018


def test_an_unapplied_draft_brings_no_declarations_and_no_faults():
    text = "party Broker\n" + amendment("idea", "draft", "delete Rule 2", "delet Rule 1")
    assert rulebook_of(BASE, x=text).history.declarations == ()
    history = rulebook_of(BASE, ["idea"], x=text).compilation.history
    assert (len(history.declarations), [each.code for each in history.diagnostics]) == (1, ["syntax"])


def test_a_faulty_amendment_after_an_unapplied_draft_is_not_lost():
    text = amendment("idea", "draft") + "amendment law\n  effective 2017-01-01\n"
    assert [each.code for each in rulebook_of(BASE, x=text).compilation.history.diagnostics] == ["syntax"]


@pytest.mark.parametrize(
    ("known_at", "expected"),
    [("2017-05-31", []), ("2017-06-01", ["law"]), ("2019-01-01", ["law", "bare"])],
)
def test_known_at_goes_by_publication_or_else_by_the_effective_date(known_at, expected):
    history = history_of(known_at=date.fromisoformat(known_at), bare=["effective 2019-01-01"], **DRAFTS)
    assert ids(history) == ["base", *expected]


@pytest.mark.parametrize(
    ("amendments", "code", "says"),
    [
        ({"a": ["delete Rule 1"]}, "amendment-date", "does not say when"),
        ({"a": ["effective 2017-02-30"]}, "amendment-date", "no such day"),
        ({"a": ["effective 2015-12-31"]}, "amendment-date", "before the rulebook"),
        ({"a": [DAY, DAY]}, "amendment-date", "two `effective`"),
        ({"a": [DAY, "from 2018-01-01", "  draft"]}, "misplaced", "whole amendment"),
        ({"base": [DAY]}, "duplicate-amendment", "already called base"),
        ({"a": [DAY, "after z"]}, "amendment-order", "no amendment z"),
        ({"a": [DAY, "after b"], "b": ["effective 2018-01-01"]}, "amendment-order", "applies later"),
        ({"a": [DAY, "after b"], "b": [DAY, "after a"]}, "amendment-order", "circle"),
    ],
)
def test_faults(amendments, code, says):
    (fault,) = history_of(**amendments).diagnostics
    assert fault.code == code
    assert says in fault.message


def test_two_amendments_cannot_share_an_id():
    text = amendment("a", DAY)
    (fault,) = rulebook_of(BASE, x=text, y=text).compilation.history.diagnostics
    assert (fault.code, fault.span.file, fault.related[0][1].file) == (
        "duplicate-amendment",
        "y.rules",
        "x.rules",
    )


@pytest.mark.parametrize("row", ["", "  in force from 2016-13-01\n"])
def test_the_header_needs_a_start(row):
    files = files_of(BASE)
    files["main.rules"] = files["main.rules"].replace("  in force from 2016-01-01\n", row)
    history = Rulebook(Sources(Path("sample"), files)).compilation.history
    assert [each.code for each in history.diagnostics] == ["header"]
