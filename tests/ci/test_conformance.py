import pytest

from pursuant.rulebook import load
from pursuant_runtime.ingest.decoding import ReadOptions
from support import run

pytestmark = pytest.mark.usefixtures("starter")

CALLED = {"type": "margin_called", "at": "2024-03-04T10:00", "member": "Alder", "amount": "USD 500"}
PAID = CALLED | {"type": "margin_paid", "at": "2024-03-06T10:00"}
LATE = PAID | {"at": "2024-03-07T10:00"}
NO_FIGURE = {"type": "capital_reported", "at": "2024-03-04T10:00", "member": "Birch"}
SHORT = NO_FIGURE | {"capital": "USD 1"}


@pytest.fixture
def failure(assert_conforms):
    def failed(events, rulebook="rules", **arguments):
        with pytest.raises(AssertionError) as raised:
            assert_conforms(rulebook, events, **arguments)
        return str(raised.value)

    return failed


def test_conforming_events_give_the_report(assert_conforms):
    assert assert_conforms("rules", iter([CALLED, PAID])).summary["complied"] == 1


def test_a_breach_is_listed_with_its_provision_and_events(failure):
    text = failure([CALLED, LATE, NO_FIGURE])
    assert text.splitlines()[0].endswith("rules: 1 breached, 1 undetermined.")
    for part in ("Rule 3 Margin calls", "rules/rules.rules:", "Alder", "due 2024-03-06", "event 1", "Birch"):
        assert part in text
    assert "rules/events.jsonl:2" in failure("rules/events.jsonl")


def test_undetermined_passes_only_when_asked(assert_conforms, failure):
    assert "Missing: capital" in failure([NO_FIGURE])
    assert assert_conforms("rules", [NO_FIGURE], fail_on=[]).summary["undetermined"] == 1
    assert "1 breached" in failure([SHORT], fail_on=[])


def test_an_open_duty_fails_once_due_or_when_asked(assert_conforms, failure):
    assert assert_conforms("rules", [CALLED]).summary["pending"] == 1
    assert "1 pending" in failure([CALLED], fail_on="pending")
    assert "1 breached" in failure([CALLED], as_of="2024-03-07")


def test_a_misspelt_status_is_refused(assert_conforms):
    with pytest.raises(ValueError, match="not 'pendng'"):
        assert_conforms("rules", [CALLED], fail_on=["pendng"])


def test_events_that_prove_nothing_fail(failure):
    assert "no rule of rules applied" in failure([])
    assert "no rule of rules applied" in failure([PAID])
    assert "Rule 2 applied to none" in failure([CALLED, PAID], rules=["Rule 3", "Rule 2"])
    assert "cites no provision" in failure([CALLED, PAID], rules="Rule 7")


def test_an_unreadable_event_fails_even_if_the_rest_are_judged(failure):
    events = [CALLED, PAID, SHORT | {"capital": "plenty"}]
    assert "plenty" in failure(events)
    assert "1 refused" in failure(events, options=ReadOptions(keep_going=True))


def test_rules_narrow_what_counts(assert_conforms, failure):
    assert assert_conforms("rules", [CALLED, PAID, SHORT], rules="Rule 3").summary["breached"] == 0
    assert "1 breached" in failure([CALLED, PAID, SHORT], rules="Rule 2")


def test_a_baseline_accepts_only_what_it_holds(assert_conforms, failure):
    run("check", "rules", "rules/events.jsonl", "--write-baseline", "known.json")
    assert assert_conforms("rules", "rules/events.jsonl", baseline="known.json").summary["breached"] == 1
    assert "1 breached, beyond the baseline" in failure([SHORT], baseline="known.json")


def test_a_draft_or_an_edit_changes_the_verdict(assert_conforms, failure, edit):
    assert_conforms("rules", [CALLED, PAID])
    assert "due 2024-03-05" in failure([CALLED, PAID], load("rules", drafts=["faster-margin"]))
    edit("rules/rules.rules", "within 2 Business Days", "within 1 Business Day")
    assert "due 2024-03-05" in failure([CALLED, PAID])


def test_explain_adds_the_steps(failure):
    assert failure([SHORT], explain=True).count("\n") > failure([SHORT]).count("\n")
