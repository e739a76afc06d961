"""Files as people save them give the events of the clean file."""

import csv
import gzip
import io
import json
import sys
import tempfile
import tracemalloc
import zipfile
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pursuant_runtime.errors import InputError
from pursuant_runtime.ingest.decoding.mapping_file import read_mapping
from pursuant_runtime.ingest.encodings import decode_text
from pursuant_runtime.ingest.log import Log
from pursuant_runtime.ingest.readers import read_table
from runtime.ingest.sample import DEPOSIT, SCHEMA, known, local, log_of, read, refusal, saved

EXPECTED = [
    {
        "type": "deposit_lodged",
        "at": local(2016, 2, 5, 16),
        "participant": "Société",
        "amount": Decimal("1200.5"),
    },
    {"type": "admitted", "at": date(2016, 2, 15), "participant": "P2", "class": "general", "resident": True},
]
CSV = """\
type,at,participant,amount,class,resident
deposit_lodged,2016-02-05 16:00,Société,1200.50,,
admitted,2016-02-15,P2,,general,true
"""
RECORDS = [{name: cell for name, cell in row.items() if cell} for row in csv.DictReader(io.StringIO(CSV))]
JSONL = "".join(json.dumps(each, ensure_ascii=False) + "\n" for each in RECORDS)
HEADER = "type,at,participant,amount\n"
FORMS = {
    "CSV": CSV,
    "TSV": CSV.replace(",", "\t"),
    "pipes": CSV.replace(",", "|"),
    "JSON Lines": JSONL,
    "JSON Lines, spaced out and joined": "\ufeff" + JSONL.replace("\n", "\r\n\r\n\ufeff"),
    "array": json.dumps(RECORDS),
    "array laid out": json.dumps(RECORDS, indent=2),
    "array in an object": json.dumps({"events": RECORDS}),
    "objects laid out": "\n".join(json.dumps(each, indent=2) for each in RECORDS),
    "gzip CSV": gzip.compress(CSV.encode()),
    "gzip JSON Lines": gzip.compress(JSONL.encode()),
    "byte-order mark": CSV.encode("utf-8-sig"),
    "UTF-16": CSV.replace(",", "\t").encode("utf-16"),
    "UTF-16 JSON": JSONL.encode("utf-16"),
    "UTF-16 without a mark": CSV.encode("utf-16-be"),
    "code page": CSV.encode("cp1252"),
    "Windows line ends": CSV.replace("\n", "\r\n"),
    "old Mac line ends": CSV.replace("\n", "\r"),
    "decimal commas": CSV.replace(",", ";").replace("1200.50", "1.200,50"),
    "sep line": "sep=;\n" + CSV.replace(",", ";"),
    "title": 'Deposits, "February" 2016\nDesk;FX\n\n' + CSV,
    "empty rows": CSV.replace("\n", "\n,,,,,\n\n"),
    "header repeated": CSV + CSV.splitlines()[0],
    "two exports joined, with other columns": "\n".join(
        [*CSV.splitlines()[:2], "Class,Resident,At,Type,Participant", "general,true,2016-02-15,admitted,P2"]
    ),
    "a title with dates": "From,2016-02-01,To,2016-02-29\n" + CSV,
    "header in another case": CSV.replace("type,at,participant,amount", "TYPE, At ,Participant, Amount"),
    "trailing delimiters": CSV.replace("\n", ",\n"),
    "unused cells left off": CSV.replace("1200.50,,", "1200.50"),
    "padded quotes": CSV.replace(",Société,", ', "Société" ,'),
    "cells kept as text": CSV.replace("P2", '="P2"'),
    "as typed": CSV.replace("1200.50", '"RM 1,200.50"')
    .replace("2016-02-05", "5 Feb 2016")
    .replace("true", "Y"),
    "day first, shown later": CSV.replace("2016-02-05", "05/02/2016").replace("2016-02-15", "15/02/2016"),
    "month first, shown later": CSV.replace("2016-02-05", "2/5/2016").replace("2016-02-15", "2/15/2016"),
    "serial dates": CSV.replace("2016-02-05 16:00", "42405.66666667").replace("2016-02-15", "42415"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_events_of_the_clean_file(tmp_path, form):
    log = log_of(saved(tmp_path, FORMS[form], "export.txt"))
    assert [known(event) for event in log.events()] == EXPECTED
    assert (log.tally.read, log.tally.unknown_types, log.tally.unknown_fields) == (2, {}, {})
    assert bool(log.tally.notes) == (form in ("code page", "serial dates"))


@pytest.mark.parametrize(
    ("form", "lines"), [("title", [5, 6]), ("array laid out", [2, 8]), ("empty rows", [4, 7])]
)
def test_an_event_knows_its_line(tmp_path, form, lines):
    assert [event.line for event in log_of(saved(tmp_path, FORMS[form])).events()] == lines


def test_events_above_the_header_are_refused_and_counted(tmp_path):
    in_order = "".join(sorted(CSV.splitlines(keepends=True)))
    assert ":1: is an event, but stands above the header" in refusal(read, saved(tmp_path, in_order))
    log = log_of(saved(tmp_path, in_order + CSV), keep_going=True)
    assert [known(event) for event in log.events()] == EXPECTED
    assert (log.tally.read, [error.line for error in log.tally.refused]) == (4, [1, 2])


@pytest.mark.parametrize("at", ["2016-02-05-05:00", "2016-02-05-0500", "2016-02-05+08:00", "2016-02-05Z"])
def test_a_date_with_an_offset_is_not_taken_for_a_time(tmp_path, at):
    assert at in refusal(read, saved(tmp_path, f"{HEADER}deposit_lodged,{at},P1,5\n"))


def test_exports_with_two_delimiters_cannot_be_joined(tmp_path):
    joined = saved(tmp_path, CSV + CSV.replace(",", ";"))
    assert ":4: is the header again, with another delimiter" in refusal(read, joined, keep_going=True)


def test_standard_input_can_be_read_twice(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FORMS["gzip CSV"])))
    log = log_of("-")
    assert [known(each) for each in log.in_file_order()] == [known(each) for each in log.events()] == EXPECTED
    assert log.inputs[0].file == "<stdin>"


def amounts_in(folder, *cells, delimiter=","):
    rows = "".join(f'deposit_lodged,2016-02-05,P1,"{cell}"\n'.replace(",", delimiter, 3) for cell in cells)
    return [each["amount"] for each in read(saved(folder, HEADER.replace(",", delimiter) + rows))]


def test_other_values_settle_an_ambiguous_number(tmp_path):
    assert amounts_in(tmp_path, "1,200", "2.50") == [1200, Decimal("2.5")]
    assert amounts_in(tmp_path, "1,200", "2,50") == [Decimal("1.2"), Decimal("2.5")]
    assert amounts_in(tmp_path, "1.200", "2,50") == [1200, Decimal("2.5")]
    assert amounts_in(tmp_path, "1.200", "2") == [Decimal("1.2"), 2]


def test_an_ambiguous_number_is_refused_if_the_file_shows_no_convention_or_both(tmp_path):
    said = refusal(amounts_in, tmp_path, "5", "1,200")
    assert "events.csv:3: field `amount`: `1,200` is ambiguous" in said and "--decimal-mark" in said
    assert "`1.200` is ambiguous" in refusal(amounts_in, tmp_path, "1.200", delimiter=";")
    assert "`1,200` is ambiguous" in refusal(amounts_in, tmp_path, "1,200", "2.50", "2,50")
    assert "`1,200` is ambiguous" in refusal(amounts_in, tmp_path, "2.50", "2,50", "1,200")


def test_one_file_does_not_settle_another(tmp_path):
    clear = saved(tmp_path, HEADER + "deposit_lodged,13/04/2016,P1,5", "a.csv")
    unclear = saved(tmp_path, HEADER + "deposit_lodged,03/04/2016,P1,5", "b.csv")
    assert "b.csv:2: field `at`: `03/04/2016` is ambiguous" in refusal(read, clear, unclear)


@pytest.mark.parametrize(("name", "encoding"), [("شركة", "cp1256"), ("Банк", "cp1251"), ("銀行", "cp932")])
def test_another_code_page_must_be_named(tmp_path, name, encoding):
    path = saved(tmp_path, CSV.replace("Société", name).encode(encoding))
    assert "events.csv:2: is not UTF-8 text" in refusal(read, path) and "--encoding" in refusal(read, path)
    assert read(path, encoding=encoding)[0]["participant"] == name


LINE = json.dumps(DEPOSIT)
BROKEN = {
    "events:2: not valid JSON": f"{LINE}\n{LINE[:-1]}\n{LINE}",
    "events:2: `5` is not an event": f"{LINE}\n5",
    "events:1: field `amount`: is given twice": LINE[:-1] + ', "amount": 1}',
    "events:2: not valid JSON: the file ends": f"[{LINE},\n{LINE}",
    "events:1: not valid JSON: `{` stands where `,`": f"[{LINE} {LINE}]",
    "events:3: is not UTF-8": CSV.encode().replace(b"P2", b"P\xe9"),
    "events:2: `200.50` lies beyond": HEADER + "deposit_lodged,2016-02-05,P1,1,200.50",
    "events:2: field `amount`: the row ends": HEADER + "deposit_lodged,2016-02-05,P1",
    "events:2: a quote is not closed": HEADER
    + 'deposit_lodged,2016-02-05,"P1,5\ndeposit_lodged,2016-02-05,P1,5',
    "events:2: field `amount`: is given twice": f"amount,{HEADER}1,deposit_lodged,2016-02-05,P1,2",
    "events:3: a quote is not closed": f'{HEADER}\nadmitted,2016-02-05,"P1,\nadmitted,2016-02-05,P2",',
    "events:2: the nesting is over the limit of 50": "[\n" + "[" * 10**5,
    "has no header": "Kind,Stamp\nDEP,2016-02-05",
    "damaged or cut short": FORMS["gzip CSV"][:-12],
    "is not UTF-16": CSV.encode("utf-16")[:-1],
    "old .xls": b"\xd0\xcf\x11\xe0\xa1\xb1",
    "events:2: the record is over the limit of 1 MB": f'{LINE}\n{{"a": "{"x" * 2**20}"}}',
    "events:1: the record is over the limit of 1 MB": f'[{{"a": "{"x" * 2**21}"}}]',
    "events:3: the record is over the limit of 1 MB": HEADER + '\n"' + "x\n" * 2**20,
    "events:1: the nesting is over the limit of 50": '{"a":' + "[" * 50 + "]" * 50 + "}",
    "events:1: a number is over the limit of 40 digits": '{"a":' + "1" * 5000 + "}",
}


@pytest.mark.parametrize("words", BROKEN)
def test_a_broken_file_is_refused_with_its_place(tmp_path, words):
    assert words in refusal(read, saved(tmp_path, BROKEN[words], "events"))


def test_a_record_just_within_the_limits_is_read(tmp_path):
    nested = json.loads("[" * 49 + "]" * 49)
    line = json.dumps(DEPOSIT | {"nested": nested, "remark": "[" * (2**20 - 300)})
    assert len(read(saved(tmp_path, line))) == len(read(saved(tmp_path, f"[{line}]"))) == 1
    assert (
        len(read(saved(tmp_path, f"{HEADER[:-1]},note\ndeposit_lodged,2016-02-05,P1,5,{'x' * 10**6}"))) == 1
    )


def test_an_endless_line_is_refused_without_being_held(tmp_path):
    path = saved(tmp_path, gzip.compress(b'{"a": "') + gzip.compress(b"x" * 2**20) * 1000)
    tracemalloc.start()
    try:
        assert "over the limit of 1 MB" in refusal(read, path)
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()


def test_a_missing_file_a_folder_and_a_file_named_twice(tmp_path):
    assert "nowhere.csv: cannot be read (No such file" in refusal(read, tmp_path / "nowhere.csv")
    assert "is a folder" in refusal(read, tmp_path)
    assert "is named twice" in refusal(read, saved(tmp_path, CSV), saved(tmp_path, CSV))


MAPPING = """
date_order = "dmy"
blank = ["-"]
[columns]
"Txn Code" = "type"
Member = "participant"
[joined]
at = ["Date", "Time"]
[types]
DEP = "deposit_lodged"
ADM = "admitted"
[columns_of.deposit_lodged]
Value = "amount"
[columns_of.admitted]
Value = "class"
[codes.class]
G = "general"
[defaults]
resident = true
"""


def test_a_mapping_renames_columns_types_and_codes(tmp_path):
    options = read_mapping(saved(tmp_path, MAPPING, "ours.toml"))
    path = saved(
        tmp_path, "TXN CODE,Date,Time,Member,Value\nDEP,5/2/16,16:00,Société,1200.5\nADM,15/2/16,-,P2,G"
    )
    assert [known(each) for each in Log(SCHEMA, [path], options).events()] == EXPECTED


@pytest.mark.parametrize(
    ("mapping", "words"),
    [
        ({"types": {"DEP": "deposit_loged"}}, "Did you mean `deposit_lodged`?"),
        ({"columns": {"participant": "Member"}}, "Your own name goes on the left"),
        ({"colums": {}}, "Did you mean `columns`?"),
        ({"columns": ["a"]}, "Expected `object`"),
        ({"date_order": "uk"}, "date_order"),
    ],
)
def test_a_slip_in_a_mapping_is_refused(tmp_path, mapping, words):
    path = saved(tmp_path, json.dumps(mapping), "ours.json")
    said = refusal(lambda: Log(SCHEMA, [], read_mapping(path)))
    assert "ours.json" in said and words in said


def workbook(folder, formats=(), epoch=None, **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cell, form in dict(formats).items():
        sheet[cell].number_format = form
    book.save(folder / "events.xlsx")
    return folder / "events.xlsx"


SHEET = [
    ["February"],
    [],
    ["Type", "At", "Participant", "Amount", "Class", "Resident"],
    ["deposit_lodged", datetime(2016, 2, 5, 16), "Société", 1200.5],
    ["admitted", date(2016, 2, 15), "P2", None, "General", True],
]


def test_a_workbook_gives_the_events_of_the_clean_file(tmp_path):
    log = log_of(workbook(tmp_path, Notes=[["Read me"]], Log=SHEET))
    assert [(known(each), each.line) for each in log.events()] == list(zip(EXPECTED, [4, 5], strict=True))
    assert "not read: Notes" in log.tally.notes[0]


def test_a_cell_is_read_as_its_format_shows_it(tmp_path):
    rows = [["type", "at", "participant", "price", "rate"], ["traded", 42405 - 1462, 7, 1.1 * 3, 0.125]]
    path = workbook(tmp_path, {"C2": "000", "E2": "0.0%"}, datetime(1904, 1, 1), Log=rows)
    expected = {
        "at": date(2016, 2, 5),
        "participant": "007",
        "price": Decimal("3.3"),
        "rate": Decimal("0.125"),
    }
    assert read(path) == [{"type": "traded", **expected}]
    assert "ambiguous as a percentage" in refusal(read, workbook(tmp_path, {"E2": '0.0"%"'}, Log=rows))
    assert "`USD 1200.5` is not" in refusal(read, workbook(tmp_path, {"D4": "[$USD] 0.00"}, Log=SHEET))


@pytest.mark.parametrize("form", ['"£"#,##0.00', "#,##0.00 [$€-407]", "0.00 €", "[$$-409]0.00", "[$SR]0"])
def test_a_cell_that_shows_the_sign_of_another_currency_is_refused(tmp_path, form):
    assert "is not an amount in MYR" in refusal(read, workbook(tmp_path, {"D4": form}, Log=SHEET))


@pytest.mark.parametrize("form", ["[$RM-43E]#,##0.00", '"$"#,##0.00', "[$-409]0.00"])
def test_a_cell_that_shows_no_other_currency_is_read(tmp_path, form):
    assert read(workbook(tmp_path, {"D4": form}, Log=SHEET))[0]["amount"] == Decimal("1200.5")


@pytest.mark.parametrize(("cell", "words"), [("#REF!", "`#REF!` is not text"), ("=A1", "no spreadsheet has")])
def test_an_error_or_a_formula_without_a_value_is_not_taken_for_blank(tmp_path, cell, words):
    assert words in refusal(read, workbook(tmp_path, Log=[SHEET[2], ["admitted", "2016-02-05", cell]]))


def test_one_of_several_sheets_is_chosen_by_name(tmp_path):
    path = workbook(tmp_path, A=SHEET[:4], B=[SHEET[2], SHEET[4]])
    assert "several sheets: A, B" in refusal(read, path)
    assert read(path, sheet="b") == EXPECTED[1:]
    assert read(f"{path}#B", f"{path}#A") == EXPECTED
    assert "Its sheets are A, B" in refusal(read, path, sheet="C")


def test_a_workbook_that_swells_or_is_damaged_is_refused(tmp_path):
    path = workbook(tmp_path, Log=SHEET)
    assert "cannot be read as an .xlsx" in refusal(read, saved(tmp_path, path.read_bytes()[:-40]))
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b"<row >" + b"x" * 20 * 2**20)
    assert "over the limit" in refusal(read, path)


def test_parquet_gives_the_events_of_the_clean_file(tmp_path):
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    columns = {
        "type": arrow.array(["deposit_lodged", "traded"]).dictionary_encode(),
        "at": arrow.array([1454659200 * 10**9, 1454659200 * 10**9 + 1], arrow.timestamp("ns", "UTC")),
        "participant": ["Société".encode(), b"P2"],
        "amount": [Decimal("1200.50"), None],
        "price": arrow.array([None, 0.1], arrow.float32()),
        "owed": arrow.array([None, [("A", 8.165)]], arrow.map_(arrow.string(), arrow.float64())),
    }
    parquet.write_table(arrow.table(columns), path := tmp_path / "events.parquet")
    traded = {"type": "traded", "at": local(2016, 2, 5, 16, 0, 0, 1), "participant": "P2"}
    assert read(path) == [EXPECTED[0], traded | {"price": Decimal("0.1"), "owed": {"A": Decimal("8.165")}}]
    assert "cannot be read as a Parquet" in refusal(read, saved(tmp_path, path.read_bytes()[:-9]))


@pytest.mark.parametrize(
    ("start", "module", "extra"),
    [(b"PK\x03\x04", "openpyxl", "xlsx"), (b"PAR1", "pyarrow.parquet", "parquet")],
)
def test_a_missing_extra_is_named_with_its_install_command(tmp_path, monkeypatch, start, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert f"pip install 'pursuant[{extra}]'" in refusal(read, saved(tmp_path, start))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_a_rulebook_saved_from_windows_keeps_its_words(encoding):
    text = "Rule 1 “Société”\n  > The firm’s fee – €5 (§2).\n"
    assert decode_text(text.encode(encoding), "main.rules") == text


def test_a_small_table_takes_any_delimiter_title_and_case():
    text = "Closed days\r\n\r\n Entry ;DATE\r\nclosed;2016-02-08\r\n;\r\n"
    assert read_table(text, "c.csv", ["date", "entry"]) == [(4, {"date": "2016-02-08", "entry": "closed"})]
    assert "Start it with the line date,entry" in refusal(read_table, "a,b\n", "c.csv", ["date", "entry"])


NAMES = st.text("aé銀 ,;|\t\n\"'\\{}[]", min_size=1).map(lambda text: f"<{text}>")


@given(
    st.lists(NAMES, min_size=1),
    st.sampled_from([*",;\t|", "array", "lines"]),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_any_names_survive_any_form(names, form, encoding):
    records, text = [DEPOSIT | {"participant": name} for name in names], io.StringIO()
    if form == "array":
        json.dump(records, text, indent=1, ensure_ascii=False)
    elif form == "lines":
        text.writelines(json.dumps(each) + "\n" for each in records)
    else:
        csv.writer(text, delimiter=form).writerows([DEPOSIT, *(each.values() for each in records)])
    with tempfile.TemporaryDirectory() as folder:
        assert [
            each["participant"] for each in read(saved(Path(folder), text.getvalue().encode(encoding)))
        ] == names


def test_a_long_array_is_read_across_its_chunks(tmp_path):
    records = [DEPOSIT | {"participant": f'P"}}{n}', "more": [{"n": n}]} for n in range(1500)]
    events = list(log_of(saved(tmp_path, json.dumps(records, indent=1))).events())
    assert [(each.subject, each.line) for each in events] == [(f'P"}}{n}', 2 + 11 * n) for n in range(1500)]


@given(st.sampled_from(sorted(FORMS)), st.integers(0, 300), st.integers(0, 9), st.binary(max_size=4))
def test_a_damaged_file_is_refused_or_accounted_for(form, start, length, junk):
    data = FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode()
    with tempfile.TemporaryDirectory() as folder:
        log = log_of(saved(Path(folder), data[:start] + junk + data[start + length :]), keep_going=True)
        try:
            judged = len(list(log.events()))
        except InputError as error:
            assert error.file
        else:
            assert log.tally.read == judged + len(log.tally.refused) + sum(log.tally.unknown_types.values())
