"""Recognise the paragraphs that define a term."""

import re

from pursuant.importer.passages import DELETED

_QUOTED = re.compile(
    r"(?:(?:The (?:term|expression|word)|An?|The) )?(?:[“\"]([^“”\"]{1,90})[”\"]"
    r"|[‘']([^“”\"]{1,90}?)[’'](?!\w))"
)
_MEANS = (
    r"(?:means?|includes|(?:has|have|bears?) the (?:same |respective )?meanings?|refers? to|is "
    r"(?:as )?defined|shall (?:mean|include|have the|bear the))\b"
)
_DEFINES = re.compile(rf"[^.;]{{0,160}}?\b{_MEANS}")
_UNQUOTED = re.compile(rf"([A-Za-z][\w/&()'’-]*(?: [\w/&()'’-]+){{0,5}}?)(?:,? {_MEANS}|(?::| [–—-]) (?=\S))")
_RUN_TOGETHER = re.compile(r"([A-Z][\w-]*(?: [A-Z][\w-]*){0,4}?) (?=(?:An?|The|As|Any) [a-z])")
GLOSSARY = re.compile(
    r"definition|glossary|defined terms|interpretation|unless the (?:context|contrary)|\bmeanings?\b",
    re.IGNORECASE,
)


def quoted_term(text: str) -> str:
    """The term in `“Margin” means ...`."""
    found = _QUOTED.match(text)
    if found is None:
        return ""
    rest = text[found.end() :]
    defines = _DEFINES.match(rest) or DELETED.fullmatch(rest.strip()) or re.match(r"\t| ?[:–—]", rest)
    return (found[1] or found[2]).strip(" ,") if defines else ""


def listed_term(text: str) -> str:
    """The term of an entry in a glossary, where it needs no quotation marks."""
    cells = [cell for cell in text.split("\t") if cell]
    if len(cells) == 2 and len(cells[0]) < 70 and re.match(r"\W?[A-Za-z]", cells[0]):
        return cells[0].strip("“”\"‘’': ")
    if found := _QUOTED.match(text):
        return (found[1] or found[2]).strip(" ,") if text[0] in "“\"‘'" else ""
    found = _UNQUOTED.match(text)
    ordinary = re.match(
        r"(?:In|For|The|This|These|An?|Any|Unless|Where|If|It|Note|Example|Words|Shall|Has|Same)\b", text
    )
    if not found or ordinary or len(cells) > 1 or (text[0].islower() and found[1].count(" ") > 3):
        return ""
    return found[1]


def meant_term(text: str) -> str:
    """The term in `Margin means ...`, which has no quotation marks."""
    term = listed_term(text)
    return term if term and re.match(r",? (?:means|has the (?:same )?meaning)\b", text[len(term) :]) else ""


def run_together_term(text: str) -> str:
    """The term of a glossary's row that has lost the gap between its columns."""
    found = _RUN_TOGETHER.match(text)
    return found[1] if found and not re.match(r"(?:In|For|Unless|Where|If)\b", text) else ""
