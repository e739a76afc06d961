import pickle
from datetime import date
from decimal import Decimal

import pytest

from pursuant_runtime.ingest.decoding import Decoder, ReadOptions, Renaming
from pursuant_runtime.ingest.readers import read_facts
from pursuant_runtime.values.schema import DATE, Field, Type
from runtime.ingest.sample import DEPOSIT, MONEY, SCHEMA, SHARER, local, refusal, saved

FACTS = (
    Field("loss", MONEY),
    Field("participants", Type("list", item=SHARER)),
    Field("on", DATE, optional=True),
)


def event(record, **options):
    return Decoder(SCHEMA, ReadOptions(**options)).event(record, "log.jsonl", 7)


def test_an_event_has_its_subject_place_and_every_field():
    found = event(DEPOSIT | {"id": 12})
    assert (found.subject, found.id, found.file, found.line, found.dated) == (
        "P1",
        "12",
        "log.jsonl",
        7,
        False,
    )
    assert found.at == found.fields["at"] == local(2016, 2, 5, 16)
    assert found.fields["amount"] == Decimal("1200.50")
    assert found.fields["pay_by"].absent


@pytest.mark.parametrize("blank", [None, "", "  ", "N/A"])
def test_a_field_left_out_is_unknown_and_not_zero(blank):
    amount = event(DEPOSIT | {"amount": blank}, blank=("N/A",)).fields["amount"]
    assert (amount.missing, amount.absent, amount.low, amount.high) == ({"amount"}, False, 0, None)


def test_an_event_with_only_a_date_starts_the_day_at_an_unknown_time():
    found = event(DEPOSIT | {"at": "2016-02-05"})
    assert (found.dated, found.at) == (True, local(2016, 2, 5))
    assert found.fields["at"].high == local(2016, 2, 5, 23, 59, 59, 999999)


def test_unknown_types_and_fields_are_counted():
    decoder = Decoder(SCHEMA)
    assert decoder.event({"type": "heartbeat"}) is None
    decoder.event(DEPOSIT | {"desk": "FX", "empty": "", "lots": 3})
    assert decoder.tally.unknown_types == {"heartbeat": 1}
    assert decoder.tally.unknown_fields == {"deposit_lodged.desk": 1, "deposit_lodged.lots": 1}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            {"type": "deposit_loged"},
            "field `type`: `deposit_loged` looks like a misspelling of `deposit_lodged`",
        ),
        ({"amuont": 5}, "`amuont` looks like a misspelling of `amount`"),
        ({"Amount (USD)": 5}, "misspelling of `amount`"),
        ({"Amount": 5}, "field `amount`: is given twice"),
        ({"TYPE": "admitted"}, "field `type`: is given twice"),
        ({"participant": None}, "field `participant`: is not given"),
        ({"at": ""}, "field `at`: is not given"),
        ({"at": "9999-12-31"}, "year is out of range"),
        ({"type": None}, "field `type`: is not given"),
        ({"amount": "-1"}, "field `amount`: `-1` is negative"),
        (
            {"type": "determination", "name": "capital_percent", "value": "1%"},
            "Did you mean `capital_percentage`?",
        ),
        (
            {"type": "determination", "name": "capital_percentage", "value": 12},
            "field `value`: `12` is ambiguous",
        ),
        ({"type": "determination", "name": "capital_percentage"}, "field `value`: is not given"),
        ({"type": "waiver", "rule": "12"}, "field `subject`: is not given"),
        (
            {"type": "waiver", "rule": "12", "subject": "P1", "until": "2016-02-04"},
            "before the waiver starts",
        ),
    ],
)
def test_a_bad_event_is_refused_at_its_place(change, words):
    said = refusal(event, DEPOSIT | change)
    assert said.startswith("log.jsonl:7: ") and words in said


def test_a_misspelling_passes_once_it_is_ignored_or_mapped():
    record = {"type": "deposit_lodged", "at": "2016-02-05", "participant": "P1", "amuont": 5}
    assert event(record, ignore=("amuont",)).fields["amount"].missing == {"amount"}
    assert event(record, mapping=Renaming(columns={"amuont": "amount"})).fields["amount"] == 5
    assert event(record | {"type": "deposit_loged"}, ignore=("deposit_loged",)) is None


def test_a_determination_and_a_waiver():
    start = {"at": "2016-02-05 16:00"}
    found = event(start | {"type": "determination", "name": "capital_percentage", "value": "12%"})
    assert (found.subject, found.fields["name"], found.fields["value"]) == (
        "",
        "capital_percentage",
        Decimal("0.12"),
    )
    found = event(start | {"type": "waiver", "rule": "Rule 12(a)", "subject": "P1", "until": "2016-02-05"})
    assert (found.subject, found.fields["rule"], found.fields["until"]) == ("P1", "12(a)", date(2016, 2, 5))


def test_lists_and_records_may_be_json_in_a_cell():
    cells = {"sharers": '[{"name": "A", "contribution": 0.1}]', "owed": '{"A": "RM 5"}'}
    fields = event({"type": "traded", "at": "2016-02-05", "participant": "P1"} | cells).fields
    assert fields["sharers"] == [{"name": "A", "contribution": Decimal("0.1")}]
    assert fields["owed"] == {"A": 5}


def test_facts_left_out_are_named_by_their_path():
    facts = Decoder(SCHEMA).record(FACTS, {"participants": [{"name": "A", "contribution": 1}, {"name": "B"}]})
    assert facts["loss"].missing == {"loss"} and facts["on"].absent
    assert facts["participants"][1]["contribution"].missing == {"participants[2].contribution"}


def test_a_later_fact_settles_an_earlier_ambiguous_one():
    record = {"loss": "1,200", "participants": [{"name": "A", "contribution": "1,200.50"}]}
    assert Decoder(SCHEMA).record(FACTS, record)["loss"] == 1200


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("facts.json", b'{"loss": 8.165, "on": "2016-02-05"}'),
        ("facts.json", '{\r\n"Loss": 8.165,\r\n"On": "5 Feb 2016"}'.encode("utf-16")),
        ("facts.json", '{"loss": "RM\xa08.165", "on": "2016-02-05"}'.encode("cp1252")),
        ("facts.csv", "Facts\n\nName;Value\nloss;8,1650\non;5 Feb 2016"),
        ("facts.tsv", "Loss\tOn\n8.165\t2016-02-05\n"),
        ("facts.toml", "loss = 8.165\non = 2016-02-05".encode("utf-8-sig")),
    ],
)
def test_a_facts_file_is_read_exactly(tmp_path, name, content):
    facts = Decoder(SCHEMA).record(FACTS, read_facts(saved(tmp_path, content, name)))
    assert (facts["loss"], facts["on"]) == (Decimal("8.165"), date(2016, 2, 5))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('{"loss": 1,\n"on": "soon"}', "facts.json:2: field `on`: `soon` is not a date"),
        ('{"loss": 1,\n\n"on" 1}', "facts.json:3: not valid JSON"),
        ('{"los": 1}', "`los` is not a fact here. Did you mean `loss`?"),
        ('{"loss": 1, "loss": 2}', "field `loss`: is given twice"),
        ('{"participants": [{"contribution": NaN}]}', "field `participants[1].contribution`: `NaN`"),
        ("\n", "facts.json: is empty"),
        ("[1]", "does not hold a JSON object"),
    ],
)
def test_bad_facts_are_refused(tmp_path, content, words):
    path = saved(tmp_path, content, "facts.json")
    assert words in refusal(lambda: Decoder(SCHEMA).record(FACTS, read_facts(path), "facts.json"))


def test_a_table_of_facts_gives_each_once(tmp_path):
    assert "events.csv:3: has a second row" in refusal(read_facts, saved(tmp_path, "loss,on\n1,\n2,"))
    assert ":3: field `loss`: is given twice" in refusal(
        read_facts, saved(tmp_path, "name,value\nloss,1\nloss,2")
    )


def test_options_can_be_sent_to_another_process():
    options = ReadOptions(mapping=Renaming(columns={"a": "b"}), date_order="dmy")
    assert pickle.loads(pickle.dumps(options)) == options
