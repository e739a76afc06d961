"""A schema with a field of every type, and ways to read files against it."""

from datetime import datetime, timedelta, timezone

import pytest

from pursuant_runtime.errors import InputError
from pursuant_runtime.ingest.decoding import Decoder, ReadOptions
from pursuant_runtime.ingest.log import Log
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
    Currency,
    EventType,
    Field,
    Schema,
    Type,
)
from pursuant_runtime.values.unknown import Unknown

MONEY = Type("money", "MYR")
PERIOD = Type("period")
TONNES = Type("quantity", "tonnes")
CLASS = Type("choice", choices=("general", "investment_bank"))
SHARER = Type("record", "Sharer", fields=(Field("name", TEXT), Field("contribution", MONEY)))
PARTICIPANT = Field("participant", Type("party", "Participant"))
EVENTS = {
    "deposit_lodged": (Field("amount", MONEY, never_negative=True), Field("pay_by", INSTANT, optional=True)),
    "admitted": (Field("class", CLASS), Field("resident", BOOLEAN), Field("since", DATE)),
    "traded": (
        Field("lots", WHOLE),
        Field("price", NUMBER),
        Field("rate", PERCENTAGE),
        Field("contract", MONTH),
        Field("cutoff", TIME),
        Field("notice", PERIOD),
        Field("weight", TONNES),
        Field("sharers", Type("list", item=SHARER)),
        Field("owed", Type("per_party", item=MONEY)),
    ),
}
SCHEMA = Schema(
    zone="Asia/Kuala_Lumpur",
    currencies=(Currency("MYR", "RM"), Currency("USD")),
    calendars=("Business Day",),
    parties={"Participant": ()},
    events={name: EventType(name, (PARTICIPANT, *fields), "participant") for name, fields in EVENTS.items()},
    parameters={"capital_percentage": Field("capital_percentage", PERCENTAGE)},
)
DEPOSIT = {"type": "deposit_lodged", "at": "2016-02-05 16:00", "participant": "P1", "amount": "1200.50"}


def local(*parts):
    return datetime(*parts, tzinfo=timezone(timedelta(hours=8)))


def value(type, raw, **options):
    return Decoder(SCHEMA, ReadOptions(**options)).value(type, raw)


def log_of(*sources, **options):
    return Log(SCHEMA, sources, ReadOptions(**options))


def known(event):
    """An event's type, time and known fields."""
    fields = {name: each for name, each in event.fields.items() if type(each) is not Unknown}
    return {"type": event.type, **fields, "at": event.at.date() if event.dated else event.at}


def read(*sources, **options):
    return [known(event) for event in log_of(*sources, **options).events()]


def refusal(function, *arguments, **options):
    with pytest.raises(InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)


def saved(folder, content, name="events.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
