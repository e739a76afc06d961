"""`once ... has lasted`, when its period is amended or its start is unknown."""

import pytest
from short_logs import amendment, verdicts
from vocabulary import book

RULE = "Rule 1\n  for each Member, once bank has lasted 60 days\n  require told within 2 days\n"


@pytest.mark.parametrize(
    ("days", "log", "due"),
    [
        (8, "05-28 10:00 admitted bank=yes; 06-20 10:00 admitted bank=no", "06-08"),
        (8, "05-02 10:00 admitted bank=yes; 06-20 10:00 admitted bank=no", "06-03"),
        (
            8,
            "05-28 10:00 admitted bank=yes; 06-04 10:00 admitted bank=no; 07-01 10:00 admitted bank=yes",
            "07-12",
        ),
        (8, "02-01 10:00 admitted bank=yes", "04-04"),  # once for each spell
        (90, "05-02 10:00 admitted bank=yes", "08-03"),
    ],
)
def test_the_period_in_force_is_counted_from_the_start_of_the_spell(days, log, due):
    rules = book(RULE, june=amendment(f'substitute "60" with "{days}" in logic of Rule 1'))
    assert verdicts(rules, log, "due") == f"{due} breached"


def test_a_spell_may_begin_before_its_rule():
    june = amendment(
        """
        insert after Rule 1
          Rule 2
            for each Member, once bank has lasted 8 days
            require fined within 2 days
    """
    )
    assert (
        verdicts(book(RULE, june=june), "05-28 10:00 admitted bank=yes", "due", rule="2") == "06-08 breached"
    )


@pytest.mark.parametrize(
    "log",
    [
        "03-01 10:00 admitted; 04-01 10:00 admitted bank=yes; 06-02 10:00 told",
        "03-01 10:00 admitted bank=yes; 03-10 10:00 admitted; 04-01 10:00 admitted bank=yes; 05-02 told",
        "03-01 10:00 admitted; 07-01 10:00 admitted bank=no",
        "03-01 10:00 admitted bank=yes; 04-01 10:00 admitted",
    ],
)
def test_a_spell_with_an_unknown_start_or_end_gives_no_breach_and_no_pass(log):
    found = verdicts(book(RULE), log)
    assert "undetermined" in found
    assert "breached" not in found


def test_a_doubt_that_ended_before_the_spell_leaves_it_certain():
    log = (
        "03-01 10:00 admitted; 03-10 10:00 admitted bank=no; 04-01 10:00 admitted bank=yes; 06-02 10:00 told"
    )
    assert verdicts(book(RULE), log, "due") == "06-03 complied"


LOW = "for each Member, once capital below RM 100 has lasted 10 days"


@pytest.mark.parametrize(
    ("old", "as_of", "expected"),
    [
        # The same facts are tested, so the spell from 25 May goes on, and has lasted on 5 June.
        (LOW.replace("100", "200"), "06-09", "breached"),
        # Under the old threshold there was no spell. The new one starts on 1 June, and lasts on 12 June.
        (LOW.replace("100", "20"), "06-09", ""),
        (LOW.replace("100", "20"), "06-30", "breached"),
        # Capital was not watched, so the spell may be as old as the party.
        ("for each Member, once flagged has lasted 10 days", "06-09", "undetermined"),
        ("for each Member, once flagged has lasted 10 days", "06-30", "breached"),
        ("when fined", "06-09", "undetermined"),
        # The old condition has held since 20 May, but that is no spell of the new one.
        ("for each Member, once bank has lasted 90 days", "06-04", "undetermined"),
    ],
)
def test_a_spell_across_a_change_of_its_condition(old, as_of, expected):
    duty = "  require told within 2 days"
    other = "Rule 2\n  when admitted\n  require bank"
    june = amendment(f"substitute logic of Rule 1\n  {LOW}\n{duty}")
    rules = book(f"Rule 1\n  {old}\n{duty}\n{other}", june=june)
    log = "05-20 10:00 admitted bank=yes; 05-25 10:00 reported capital=50"
    assert verdicts(rules, log, rule="1", as_of=f"2016-{as_of}") == expected
