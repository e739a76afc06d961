"""SARIF 2.1.0, as code-scanning services read it."""

import os
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from pursuant.reports.documents import streamed_document
from pursuant.reports.results import Location, Result
from pursuant_runtime.results.report import FORMAT_VERSION

SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
#: Only a result of the kind `fail` may have a level other than `none`.
_GRADES = {
    "failed": ("fail", "error"),
    "unusable": ("fail", "error"),
    "warning": ("fail", "warning"),
    "note": ("fail", "note"),
    "skipped": ("notApplicable", "none"),
    "passed": ("pass", "none"),
}


def sarif(results: Iterable[Result], properties: Mapping[str, Any] | None = None) -> Iterator[bytes]:
    """One run. Each result's first place is its location, and the others are related to it."""
    if iter(results) is results:
        results = list(results)
    titles: dict[str, str] = {}
    usable = True
    for result in results:
        titles.setdefault(result.id, result.title)
        usable = usable and result.outcome != "unusable"
    rules = [{"id": id, "shortDescription": _message(title or id)} for id, title in titles.items()]
    indices = {id: index for index, id in enumerate(titles)}
    run = {
        "tool": {"driver": {"name": "Pursuant", "version": version("pursuant"), "rules": rules}},
        "invocations": [{"executionSuccessful": usable}],
        "columnKind": "unicodeCodePoints",
        "properties": {"format_version": FORMAT_VERSION, **(properties or {})},
        "results": [],
    }
    document = {"$schema": SCHEMA, "version": "2.1.0", "runs": [run]}
    return streamed_document(document, (_result(result, indices[result.id]) for result in results))


def _message(text: str) -> dict[str, str]:
    """In a message, [words](target) would be a link."""
    text = text.encode(errors="backslashreplace").decode()
    return {
        "text": text.replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]") if "](" in text else text
    }


def _result(result: Result, index: int) -> dict[str, Any]:
    kind, level = _GRADES[result.outcome]
    found: dict[str, Any] = {
        "ruleId": result.id,
        "ruleIndex": index,
        "kind": kind,
        "level": level,
        "message": _message("\n".join(filter(None, [result.message, result.details])) or result.id),
        "locations": [_location(place) for place in result.places[:1]],
    }
    if related := result.places[1:]:
        found["relatedLocations"] = [{"id": n, **_location(place)} for n, place in enumerate(related, 1)]
    if result.fingerprint:
        found["partialFingerprints"] = {"pursuant/v1": result.fingerprint}
    if result.properties:
        found["properties"] = result.properties
    return found


def _location(place: Location) -> dict[str, Any]:
    physical: dict[str, Any] = {"artifactLocation": {"uri": _uri(place.file, os.getcwd())}}
    if place.line:
        region = physical["region"] = {"startLine": place.line}
        if place.column:
            region |= {"startColumn": place.column, "endColumn": place.column + (place.length or 1)}
    return {"physicalLocation": physical} | ({"message": _message(place.caption)} if place.caption else {})


@lru_cache(maxsize=1024)
def _uri(file: str, folder: str) -> str:
    """Relative wherever it can be, which is how a service finds the file in a repository."""
    path = Path(os.path.normpath(Path(folder, file)))
    if not path.is_relative_to(folder):
        return path.as_uri()
    return quote(os.fsencode(path.relative_to(folder).as_posix()))
