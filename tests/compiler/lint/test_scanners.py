from fractions import Fraction

import pytest

from pursuant_compiler.figures import figures_in
from pursuant_compiler.glossary import Glossary
from support import rulebook_of


@pytest.mark.parametrize(
    ("words", "kind", "value", "unit"),
    [
        ("fourteen (14) days", "period", 14, "day"),
        ("one hundred and eighty calendar days", "period", 180, "day"),
        ("twenty-one Business Days", "period", 21, "open day"),
        ("30 working days", "period", 30, "open day"),
        ("the third Market Day", "period", 3, "open day"),
        ("20 Days", "period", 20, "any day"),
        ("a 12-month term", "period", 12, "month"),
        ("half an hour", "period", 30, "minute"),
        ("48 hours", "period", 48, "hour"),
        ("T+2", "period", 2, "any day"),
        ("RM1 million", "money", 1_000_000, "RM"),
        ("RM 500,000.", "money", 500_000, "RM"),
        ("EUR 7,5 million", "money", 7_500_000, "EUR"),
        ("EUR 200 000", "money", 200_000, "EUR"),
        ("US$2.5m", "money", 2_500_000, "US$"),
        ("0.5 sen", "money", "0.005", ""),
        ("five thousand ringgit", "money", 5000, ""),
        ("twenty-five percent (25%)", "percentage", 25, ""),
        ("99.5 per cent", "percentage", "99.5", ""),
        ("25 basis points", "percentage", "0.25", ""),
        ("10.00 a.m.", "time", 600, ""),
        ("4pm", "time", 960, ""),
        ("12.30 p.m.", "time", 750, ""),
        ("12.00 a.m.", "time", 0, ""),
        ("1200 hours", "time", 720, ""),
        ("08.45 hours", "time", 525, ""),
        ("noon", "time", 720, ""),
        ("ten (10) Ticks", "number", 10, ""),
        ("twice", "number", 2, ""),
        ("two-thirds", "number", "2/3", ""),
        ("the 15th", "number", 15, ""),
        ("2 October 2006", "date", 20061002, ""),
    ],
)
def test_a_figure(words, kind, value, unit):
    assert {(each.kind, each.value, each.unit) for each in figures_in(words)} == {
        (kind, Fraction(value), unit)
    }


def test_neighbouring_words_are_not_added_up():
    assert [each.value for each in figures_in("gets each one two Business Days before")] == [1, 2]


def test_words_and_digits_that_disagree_give_both():
    assert [each.value for each in figures_in("fourteen (15) days")] == [14, 15]


def test_terms_in_their_forms():
    history = rulebook_of("""
        Rule 1 Terms
          Definition "Clearing Participant"
          Definition "General Clearing Participant"
          Definition "Event of Default"
          Definition "Security"
          Definition "related company"
        Rule 2 Others
          > A member (the "Transferor") may apply.
          defines "Fund"
    """).history
    text = (
        "Related companies of General Clearing Participants, a Clearing Participant's Securities, "
        "Events of Default, the Transferor, the Fund, a fund and Clearing, Participant."
    )
    uses = Glossary(history.versions[0], history.header).uses(text)
    assert [(text[each.start : each.end], each.definition.id) for each in uses] == [
        ("Related companies", 'Definition "related company"'),
        ("General Clearing Participants", 'Definition "General Clearing Participant"'),
        ("Clearing Participant", 'Definition "Clearing Participant"'),
        ("Securities", 'Definition "Security"'),
        ("Events of Default", 'Definition "Event of Default"'),
        ("Transferor", "2"),
        ("Fund", "2"),
    ]


def test_the_keyword_of_a_citation_is_no_use_of_a_term():
    history = rulebook_of('Rule 1 Terms\n  Definition "Rules"\n').history
    text = "Rule 206(a), Rules 2 and 3, Rule B2.1 and this Rule are in the Rules."
    uses = Glossary(history.versions[0], history.header).uses(text)
    assert [each.start for each in uses] == [text.rindex("Rules")]
