"""Damage files of events at random for a while, and keep each one that is not read or refused cleanly.

python tools/fuzz_readers.py SECONDS [SEED]
"""

import csv
import gzip
import io
import json
import sys
import tempfile
import time
import traceback
import zipfile
from datetime import datetime
from pathlib import Path
from random import Random

import openpyxl
import pyarrow
import pyarrow.parquet

from pursuant_runtime.errors import InputError
from pursuant_runtime.ingest.decoding import Decoder, ReadOptions
from pursuant_runtime.ingest.decoding.mapping_file import read_mapping
from pursuant_runtime.ingest.log import Log
from pursuant_runtime.ingest.readers import read_facts
from pursuant_runtime.values import schema
from pursuant_runtime.values.schema import Field, Type

MONEY = Type("money", "MYR")
CELLS = {
    "who": (schema.TEXT, "Zoë"),
    "amount": (MONEY, "RM 1,200.50"),
    "lots": (schema.WHOLE, "1,200"),
    "rate": (schema.PERCENTAGE, "12.5%"),
    "agreed": (schema.BOOLEAN, "Y"),
    "class": (Type("choice", choices=("general", "direct")), "General"),
    "day": (schema.DATE, "13/04/2016"),
    "due": (schema.INSTANT, "Fri, 5 Feb 2016 4:00:00.5 PM +08:00"),
    "cutoff": (schema.TIME, "16:00"),
    "month": (schema.MONTH, "Oct 2016"),
    "notice": (Type("period"), "2 hours"),
    "owed": (Type("list", item=Type("per_party", item=MONEY)), '[{"A": 1.5e3, "B": "10/3"}]'),
}
FIELDS = tuple(Field(name, type) for name, (type, _) in CELLS.items())
SCHEMA = schema.Schema(
    "Europe/London",
    (schema.Currency("MYR", "RM"),),
    (),
    {},
    {"traded": schema.EventType("traded", FIELDS, "who")},
    {"rate": Field("rate", schema.PERCENTAGE)},
)
FACTS = {name: cell for name, (_, cell) in CELLS.items()}
RECORDS = [
    {"type": "traded", "at": "2016-02-05T16:00:00Z", "id": "1", **FACTS},
    {"type": "traded", "at": "2016-02-05T16:00:00Z", "id": "1", **FACTS},
    {"type": "waiver", "at": "2016-02-04", "rule": "1", "subject": "A", "until": "2016-03-01 10:00"},
    {"type": "determination", "at": "5 Feb 2016", "name": "rate", "value": "1%"},
]
OPTIONS = [
    ReadOptions(keep_going=True),
    ReadOptions(keep_going=True, date_order="ymd", decimal_mark="comma", date_numbers="excel"),
    ReadOptions(date_order="dmy", date_numbers="unix", percentages="percent", encoding="cp1256"),
]
SPLINTERS = [
    *(bytes([byte]) for byte in b"\"',;\t\r\n\0\\{}[]():/-+.%eE019\xff"),
    *(b"NaN", b"null", b"true", b"\\ud800", b"9" * 45, b"e999999", b"0000", b"9999", b"[" * 60, b"1e400"),
    *(each.encode() for each in "²٣\ufeff\u2028İ"),
]
SLOW_SECONDS = 3


def samples() -> list[bytes]:
    columns = list(dict.fromkeys(name for record in RECORDS for name in record))
    rows = [columns, *([record.get(name, "") for name in columns] for record in RECORDS)]
    texts = [json.dumps(RECORDS, indent=1), "\n".join(map(json.dumps, RECORDS)), json.dumps(FACTS)]
    texts.append(
        json.dumps({"columns": {"Who": "who"}, "codes": {"class": {"G": "general"}}, "blank": ["-"]})
    )
    for delimiter in ",;":
        csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
        texts.append(text.getvalue())
    book = openpyxl.Workbook()
    for row in [*rows, ["traded", datetime(2016, 2, 5, 16), 2, 7, 1.5, 3, 0.5, True, "=A1"]]:
        book.active.append(row)
    book.save(workbook := io.BytesIO())
    table = pyarrow.table({name: [record.get(name) for record in RECORDS] for name in columns})
    pyarrow.parquet.write_table(table, parquet := io.BytesIO(), compression="none")
    packed = [
        texts[0].encode("utf-16"),
        gzip.compress(texts[1].encode()),
        workbook.getvalue(),
        parquet.getvalue(),
    ]
    return [text.encode() for text in texts] * 3 + packed


def damage(data: bytes, random: Random) -> bytes:
    if data.startswith(b"PK") and random.random() < 0.8:
        whole, copy = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            for name in whole.namelist():
                part = whole.read(name)
                archive.writestr(name, damage(part, random) if "sheet1" in name else part)
        return copy.getvalue()
    for _ in range(random.choice((1, 1, 2, 6))):
        start, other = random.randrange(len(data) + 1), random.randrange(len(data) + 1)
        new = random.choice(
            [b"", random.choice(SPLINTERS), random.choice(SPLINTERS), data[other : other + 12]]
        )
        data = data[:start] + new + data[start + random.choice((0, 1, len(new), 4, 20)) :]
    return data


def read_events(path: Path, options: ReadOptions) -> None:
    log = Log(SCHEMA, [path], options)
    judged, tally = len(list(log.events())), log.tally
    if tally.read != judged + tally.repeated + len(tally.refused) + sum(tally.unknown_types.values()):
        raise AssertionError("a row is lost")


def try_readers(path: Path, options: ReadOptions) -> None:
    started = time.process_time()
    for read in (
        lambda: read_events(path, options),
        lambda: Decoder(SCHEMA, options).record(FIELDS, read_facts(path), path.name),
        lambda: Log(SCHEMA, [], read_mapping(path)),
    ):
        try:
            read()
        except InputError as error:
            if not (error.file and error.remedy):
                raise AssertionError("an error lacks its file or remedy") from error
    if time.process_time() - started > SLOW_SECONDS:
        raise AssertionError("too slow")


def main(seconds: float, seed: int = 0) -> int:
    random, originals, folder = Random(seed), samples(), Path(tempfile.mkdtemp(prefix="pursuant-fuzz-"))
    end, tried, faults = time.monotonic() + seconds, 0, set()
    while time.monotonic() < end:
        tried += 1
        path = folder / str(tried)
        path.write_bytes(damage(random.choice(originals), random))
        try:
            try_readers(path, random.choice(OPTIONS))
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            if (place.filename, place.lineno) not in faults:
                faults.add((place.filename, place.lineno))
                print(f"{path}: {error!r:.200} at {place.filename}:{place.lineno}")
                continue
        path.unlink()
    print(f"{tried:,} files tried, {len(faults)} faults")
    return bool(faults)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    sys.exit(main(*map(int, sys.argv[1:])))
