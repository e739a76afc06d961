from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal, localcontext

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from pursuant_runtime.errors import InputError
from pursuant_runtime.ingest.decoding import Decoder
from pursuant_runtime.values.numbers import Ratio
from pursuant_runtime.values.periods import Month, Period
from pursuant_runtime.values.schema import (
    BOOLEAN,
    DATE,
    INSTANT,
    MONTH,
    NUMBER,
    PERCENTAGE,
    TEXT,
    TIME,
    WHOLE,
    Type,
)
from runtime.ingest.sample import CLASS, MONEY, PERIOD, SCHEMA, SHARER, TONNES, local, refusal, value

FOUR_PM = local(2016, 2, 5, 16)
ACCEPTED = [
    (MONEY, Decimal("1200.50"), ["1200.50", 1200.5, "MYR 1200.50", "RM1,200.50", "RM\xa01,200.50"]),
    (
        MONEY,
        Decimal("1200.50"),
        ["1 200.50", "1'200.50", "١٢٠٠٫٥٠", "+1200.5", "1200.5 myr", "1.2005E3", " 1200.50 "],
    ),
    (MONEY, Decimal(-5), ["-RM5", "RM -5", "(RM 5.00)", "RM (5)", "5-", "−5"]),
    (MONEY, Decimal(80000), ["RM 80,000", "MYR 80,000", 80000]),
    (MONEY, Decimal("0.955"), ["0.955", "RM 0.955", ".955"]),
    (MONEY, Decimal(1200000), ["1,200,000", "12,00,000"]),
    (MONEY, Ratio(10, 3), ["MYR 10/3", Ratio(10, 3)]),
    (NUMBER, Decimal("8.165"), [8.165, "8.165", Decimal("8.165")]),
    (WHOLE, 25, [25, "25", "25.0", Decimal("25"), "025"]),
    (PERCENTAGE, Decimal("0.125"), ["12.5%", "12.5 %", "12.5 per cent", "%12.5"]),
    (TONNES, Decimal(25), ["25 tonnes", "25 Tonne", 25]),
    (BOOLEAN, True, [True, "TRUE", "Yes", "Y", "1", 1]),
    (BOOLEAN, False, [False, "FALSE", "no", "N", "0", 0]),
    (CLASS, "investment_bank", ["investment_bank", "Investment Bank", "INVESTMENT-BANK"]),
    (TEXT, "Zoë Lim", ["Zoë Lim", "Zoe\u0308\xa0Lim\u200b", " Zoë Lim\0"]),
    (TEXT, "703.10", ["703.10", Decimal("703.10")]),
    (
        DATE,
        date(2016, 2, 5),
        ["2016-02-05", "2016/2/5", "20160205", "5 Feb 2016", "05-FEB-2016", "05.02.2016"],
    ),
    (
        DATE,
        date(2016, 2, 5),
        ["Friday, 5th February 2016", "Feb 5, 2016", "2016-02-05 00:00:00", "05FEB2016"],
    ),
    (DATE, date(2016, 2, 13), ["13/02/2016", "2/13/2016", date(2016, 2, 13)]),
    (DATE, date(9999, 12, 31), ["9999-12-31"]),
    (INSTANT, FOUR_PM, ["2016-02-05 16:00", "2016-02-05T08:00:00Z", "5 Feb 2016 16:00", "20160205T1600"]),
    (INSTANT, FOUR_PM, ["Feb 5, 2016 4:00 PM", "2016-02-05 16:00:00+08", "Fri, 05 Feb 2016 08:00:00 GMT"]),
    (INSTANT, FOUR_PM, [datetime(2016, 2, 5, 16), datetime(2016, 2, 5, 8, tzinfo=UTC)]),
    (INSTANT, FOUR_PM, ["20160205-16:00:00.000"]),
    (INSTANT, local(2016, 2, 5, 0, 30), ["5 Feb 2016 12:30 am", "2016-02-04T11:30-05:00"]),
    (INSTANT, local(2016, 2, 5, 16, 0, 0, 1), ["2016-02-05 16:00:00.000000001"]),
    (INSTANT, local(2016, 2, 5, 23, 59, 59, 999999), ["2016-02-05 23:59:59.999999999"]),
    (TIME, time(16), ["16:00", "16:00:00", "4 pm", "4:00 P.M.", time(16)]),
    (MONTH, Month(2016, 10), ["2016-10", "Oct 2016", "10/2016", date(2016, 10, 1), Month(2016, 10)]),
    (
        PERIOD,
        Period(7200, "seconds"),
        ["2 hours", "120 Minutes", timedelta(hours=2), Period(7200, "seconds")],
    ),
    (PERIOD, Period(1, "Business Day"), ["1 Business Day", "1 business days"]),
    (PERIOD, Period(14, "days"), ["2 weeks"]),
]
REFUSED = [
    (
        MONEY,
        "not a number",
        ["NaN", float("nan"), Decimal("Infinity"), "1_0", "1.2.3", "--5", True, "5/0", "12/2016", "5²5"],
    ),
    (MONEY, "not an amount in MYR", ["USD 5", "$5", "5%", "5k", "5²"]),
    (MONEY, "--decimal-mark", ["1,200", "1200,50", "1,20"]),
    (MONEY, "40 digits", ["1" * 41, 10**40, "1e40", "1e999999999", Decimal("1e-41"), "1" * 5000, 10**5000]),
    (WHOLE, "not a whole number", ["1.5", Ratio(1, 3)]),
    (PERCENTAGE, "--percentages", [12, "0.12", Decimal("0.12")]),
    (TONNES, "quantity in tonnes", ["25 kg"]),
    (BOOLEAN, "neither yes nor no", ["maybe", 2]),
    (CLASS, "Did you mean `general`", ["genral"]),
    (TEXT, "not text", [True, ["P1"]]),
    (TEXT, "not valid Unicode", ["P\ud800"]),
    (DATE, "--date-order", ["03/04/2016", "13/04/16", "5-Feb-16"]),
    (DATE, "not a date", ["2016-02-30", "31/31/2016", "Monday 5 Feb 2016", "5 Fab 2016", "soon"]),
    (DATE, "--date-numbers", [42405, "1454659200"]),
    (DATE, "has a time", ["2016-02-05 16:00"]),
    (INSTANT, "no time of day", ["2016-02-05", date(2016, 2, 5)]),
    (
        INSTANT,
        "not a date",
        ["2016-02-05 25:00", "2016-02-05 16:00 EST", "2016-02-05 16", "0001-01-01T00:00+08:00"],
    ),
    (TIME, "not a time", ["25:00", "13 pm", "16:00+08:00", 16]),
    (MONTH, "not a month", ["2016-13", "2016-10-15", "Oct-16"]),
    (PERIOD, "not a period", ["2", 2, "1.5 days", "-1 day", "2 fortnights"]),
    (Type("period", "days"), "not a period in days", ["2 hours"]),
]


@pytest.mark.parametrize(("type", "expected", "forms"), ACCEPTED)
def test_a_value_is_read_in_each_of_its_forms(type, expected, forms):
    for raw in forms:
        found = value(type, raw)
        assert (found, found.__class__) == (expected, expected.__class__), raw
        assert not isinstance(found, datetime) or found.utcoffset() == timedelta(hours=8)


@pytest.mark.parametrize(("type", "words", "forms"), REFUSED, ids=[row[1] for row in REFUSED])
def test_a_bad_or_ambiguous_value_is_refused_with_its_cause(type, words, forms):
    for raw in forms:
        assert words in refusal(value, type, raw)


@pytest.mark.parametrize(
    ("type", "raw", "options", "expected"),
    [
        (MONEY, "1,200", {"decimal_mark": "point"}, 1200),
        (MONEY, "1,200", {"decimal_mark": "comma"}, Decimal("1.2")),
        (MONEY, "RM 1.200", {"decimal_mark": "comma"}, 1200),
        (MONEY, Decimal("1.200"), {"decimal_mark": "comma"}, Decimal("1.2")),
        (DATE, "03/04/2016", {"date_order": "dmy"}, date(2016, 4, 3)),
        (DATE, "03/04/16", {"date_order": "mdy"}, date(2016, 3, 4)),
        (DATE, "16/04/03", {"date_order": "ymd"}, date(2016, 4, 3)),
        (DATE, "5-Feb-99", {"date_order": "dmy"}, date(1999, 2, 5)),
        (INSTANT, "42405.6666666667", {"date_numbers": "excel"}, FOUR_PM),
        (DATE, 42405 - 1462, {"date_numbers": "excel-1904"}, date(2016, 2, 5)),
        (INSTANT, 1454659200, {"date_numbers": "unix"}, FOUR_PM),
        (INSTANT, 1454659200000, {"date_numbers": "unix-ms"}, FOUR_PM),
        (PERCENTAGE, 12, {"percentages": "percent"}, Decimal("0.12")),
        (PERCENTAGE, "0.12", {"percentages": "fraction"}, Decimal("0.12")),
    ],
)
def test_an_option_settles_an_ambiguous_value(type, raw, options, expected):
    assert value(type, raw, **options) == expected


def test_the_euro_sign_needs_no_declaring():
    euros = Type("money", "EUR")
    assert value(euros, "€12.50") == Decimal("12.50")
    assert "not an amount in EUR" in refusal(value, euros, "£12.50")


def test_a_value_that_contradicts_an_option_is_refused():
    assert "does not fit --date-order mdy" in refusal(value, DATE, "13/04/2016", date_order="mdy")
    assert "does not fit --decimal-mark comma" in refusal(value, MONEY, "12.50", decimal_mark="comma")


def test_forty_digits_survive_whatever_the_decimal_context():
    digits = "1234567890" * 4
    with localcontext(prec=5):
        assert str(value(MONEY, f"RM -{digits}")) == f"-{digits}"
        assert str(value(PERCENTAGE, f"{digits}%")) == f"{digits[:-2]}.90"


@pytest.mark.parametrize("text", ["2016-03-27 01:30", "2016-10-30 01:30"])
def test_a_local_time_that_the_clocks_skip_or_repeat_needs_an_offset(text):
    decoder = Decoder(replace(SCHEMA, zone="Europe/London"))
    assert "skip or repeat" in refusal(decoder.value, INSTANT, text)
    assert decoder.value(INSTANT, text + "Z") == datetime.fromisoformat(text + "Z")


@given(st.decimals(-(10**12), 10**12, places=2), st.sampled_from([",.", ".,", " ,", "'."]))
def test_money_survives_every_way_of_grouping(amount, marks):
    text = f"{amount:,}".translate(str.maketrans(",.", marks))
    assert value(MONEY, f"RM {text}", decimal_mark="comma" if marks[1] == "," else "point") == amount


@given(
    st.datetimes(datetime(1990, 1, 1), datetime(2100, 1, 1)),
    st.sampled_from(["%d %b %Y %H:%M:%S", "%d/%m/%Y %I:%M:%S %p", "%A, %B %d, %Y %H:%M:%S", "%Y%m%dT%H%M%S"]),
)
def test_an_instant_survives_every_layout(moment, layout):
    assert value(INSTANT, moment.strftime(layout), date_order="dmy") == local(*moment.timetuple()[:6])


@given(st.text('0123456789.,-+/:%eET ()RM[]{}"', max_size=12) | st.text() | st.floats() | st.integers())
def test_any_input_gives_a_value_or_an_input_error(raw):
    for type in [*dict.fromkeys(row[0] for row in ACCEPTED), SHARER, Type("list", item=MONEY)]:
        try:
            assert value(type, raw) is not None
        except InputError as error:
            assert error.remedy
