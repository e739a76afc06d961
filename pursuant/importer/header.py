"""Write the header of an imported rulebook, and say which of its settings the document did not give."""

import re
from collections import Counter
from datetime import date
from pathlib import Path

from attrs import frozen

from pursuant.importer.listing import Listing, quoted
from pursuant.importer.provisions import Entry
from pursuant_compiler.figures import MONTHS
from pursuant_runtime.errors import InputError
from pursuant_runtime.values.zones import zone_named

CALENDAR = "calendar.csv"
_UNDATED = date(1970, 1, 1)
_NO_CURRENCY = "XXX"  # as ISO 4217 has it
_SIGNS = {
    "RM": "MYR", "SR": "SAR", "€": "EUR", "£": "GBP", "US$": "USD", "S$": "SGD", "HK$": "HKD", "A$": "AUD",
    "AU$": "AUD", "C$": "CAD", "NZ$": "NZD", "R$": "BRL", "NT$": "TWD",
}  # fmt: skip
#: Signs that several currencies share, with the one to assume.
_SHARED_SIGNS = {"$": "USD", "¥": "JPY", "Rs": "INR", "Rs.": "INR"}
#: Three capitals before a figure are often something else, so only these are taken for currencies.
_CODES = re.compile(
    "AED|ARS|AUD|BHD|BRL|CAD|CHF|CLP|CNH|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|JOD|JPY|KES|KRW|KWD"
    "|MXN|MYR|NGN|NOK|NZD|OMR|PHP|PKR|PLN|QAR|RON|SAR|SEK|SGD|THB|TRY|TWD|USD|VND|ZAR"
)
_SIGN = re.compile(r"(?<![A-Za-z])([A-Z]{0,2}[$£€¥]|Rs\.?|[A-Z]{2,3}) ?\d")
_DECIMALS = dict.fromkeys(("BHD", "JOD", "KWD", "OMR"), 3) | dict.fromkeys(("CLP", "JPY", "KRW", "VND"), 0)
_MONTH = "|".join(MONTHS)
_COMMENCEMENT = re.compile(
    r"\b(?:These Rules|This Rulebook|These Regulations|This Regulation) (?:shall |will )?"
    r"(?:(?:comes?|came|enters?) into (?:force|effect|operation)|takes? effect|(?:are|is"
    r"|becomes?) effective) "
    rf"(?:on|from|as of) (?:(\d\d?)(?:st|nd|rd|th)? ({_MONTH}),?|({_MONTH}) (\d\d?),) (\d{{4}})\b"
)


@frozen
class ImportOptions:
    """What a document seldom says about itself. Anything left out is marked as assumed."""

    name: str | None = None
    title: str | None = None
    in_force: date | None = None
    zone: str | None = None
    currency: str | None = None
    calendar: Path | None = None
    encoding: str | None = None

    def check(self) -> None:
        if self.name and not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]*", self.name):
            raise InputError(f"{self.name} cannot name a rulebook", "Use letters, digits and hyphens.")
        if self.currency and not re.fullmatch("[A-Z]{3}", self.currency):
            raise InputError(f"{self.currency} is not a currency code", "Give three capitals, such as EUR.")
        zone_named(self.zone or "UTC")


def slug(text: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", text.lower()))[:60].strip("-")


class Header:
    def __init__(self, root: Entry, file: str, title: str, options: ImportOptions) -> None:
        self.options = options
        self.name = options.name or slug(Path(file).stem) or "imported"
        self.title = options.title or title or Path(file).stem
        wordings = [text.words for entry in root.walk() for text in (*entry.wording, *entry.closing)]
        stated = {
            day for words in wordings for found in _COMMENCEMENT.finditer(words) if (day := _day(found))
        }
        self.in_force = options.in_force or (stated.pop() if len(stated) == 1 else None)
        signs = (sign for words in wordings for sign in _SIGN.findall(words))
        self.signs = Counter(sign for sign in signs if self.code_of(sign))
        self.assumptions: list[str] = []

    def code_of(self, sign: str) -> str | None:
        if sign in _SHARED_SIGNS:
            given = self.options.currency or ""
            return given if (sign != "$" and given) or given.endswith("D") else _SHARED_SIGNS[sign]
        return (
            sign if sign and (_CODES.fullmatch(sign) or sign == self.options.currency) else _SIGNS.get(sign)
        )

    def listing(self, open_days: list[str], parties: list[str]) -> Listing:
        rows = [
            "language 1",
            f"in force from {self.in_force or _UNDATED}",
            f"time zone {self.options.zone or 'UTC'}",
        ]
        if not self.in_force:
            rows[1] += ' assumed "The document does not say when it came into force."'
            self.assumptions.append(f"in force from {_UNDATED} (--in-force)")
        if not self.options.zone:
            self.assumptions.append("time zone UTC (--time-zone)")
        rows += self.currencies()
        rows += [f'{term} follows calendar "{CALENDAR}"' for term in open_days]
        if open_days and not self.options.calendar:
            self.assumptions.append(f"no day is known to be open until {CALENDAR} is filled in (--calendar)")
        if self.assumptions:
            listed = "; ".join(each.partition(" (--")[0] for each in self.assumptions)
            rows.append(f"notice {quoted(f'Imported, and not yet checked. Assumed: {listed}.')}")
        listing = Listing()
        listing.add(0, f"rulebook {self.name} {quoted(self.title)}")
        for row in rows:
            listing.add(2, row)
        if parties:
            listing.add(0, "")
            listing.add(0, "# The parties that the suggestions speak of.")
        for party in parties:
            listing.add(0, f"party {party}")
        return listing

    def currencies(self) -> list[str]:
        written: dict[str, str] = {self.options.currency: ""} if self.options.currency else {}
        for sign, _ in self.signs.most_common():
            code = self.code_of(sign)
            assert code
            written[code] = written.get(code) or (sign if sign != code and not sign.startswith("Rs") else "")
            if sign in _SHARED_SIGNS and code != self.options.currency:
                self.assumptions.append(f"{sign} means {code} (--currency)")
        if not written:
            self.assumptions.append(f"currency {_NO_CURRENCY}, which stands for none (--currency)")
        return [
            f"currency {code}{f' written {sign}' * bool(sign)}"
            + (f" with {_DECIMALS[code]} decimals" if code in _DECIMALS else "")
            for code, sign in (written or {_NO_CURRENCY: ""}).items()
        ]

    def empty_calendar(self) -> str:
        """It covers one day long past, so that a deadline is refused rather than counted without holidays."""
        return (
            "date,entry,detail\n"
            ",source,Not filled in: give the range and the weekend and add a `closed` row for each holiday\n"
            f"{_UNDATED},first day,\n{_UNDATED},last day,\n{_UNDATED},weekend,Saturday Sunday\n"
        )


def _day(found: re.Match[str]) -> date | None:
    try:
        return date(int(found[5]), MONTHS.index(found[2] or found[3]) + 1, int(found[1] or found[4]))
    except ValueError:
        return None
