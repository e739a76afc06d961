"""Capitalised terms that nothing defines, and definitions that nothing uses."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from pursuant_compiler.glossary import key_of
from pursuant_compiler.lint.capitals import DETERMINERS, Phrase, capitalised, stem
from pursuant_compiler.lint.faults import Defect, Text, listed
from pursuant_compiler.provisions import Provision
from pursuant_grammar.citations import DEFINITION

#: With more undefined terms than this, and more than it defines, a document's glossary is elsewhere.
_FEW_TERMS = 12
#: Then a term is taken for a slip if it is rare, and one with another last word is many times as common.
_RARE = 5
_MANY_TIMES = 10
_FEW_UNUSED = 5


def check_undefined(text: Text) -> Iterator[Defect]:
    uses: dict[tuple[str, ...], list[Phrase]] = defaultdict(list)
    for phrase in capitalised(text):
        uses[key_of(phrase.term)].append(phrase)
    alike: dict[tuple[str, ...], list[list[Phrase]]] = defaultdict(list)
    for key, found in uses.items():
        alike[key[:-1]] += [found] * (len(key) > 1)
    defined = text.glossary.terms
    starts = {key[:-1] for key in map(key_of, defined)}
    undefined = {
        key: rest for key, found in uses.items() if (rest := [each for each in found if not each.defined])
    }
    # A proper name takes no article and has no plural.
    terms = {
        key: found
        for key, found in undefined.items()
        if any(use.before in DETERMINERS for use in found)
        or (len(key) > 1 and (key[:-1] in starts or found[0].term.endswith("s")))
    }
    elsewhere = len(terms) > max(_FEW_TERMS, sum(provision.keyword == DEFINITION for provision in text.live))
    headings = "\n".join(_searchable(provision.heading) for provision in text.live)
    unreported = []
    for key, found in terms.items():
        term = _plainest(found)
        if not elsewhere:
            close = get_close_matches(term, defined, n=1, cutoff=0.85)
            yield _undefined(
                text,
                found,
                close[0]
                if close
                else _likeliest(found, (each for each in alike[key[:-1]] if each[0].defined)),
            )
            continue
        usual = _likeliest(found, (each for each in alike[key[:-1]] if len(each) >= _MANY_TIMES * len(found)))
        # A term that a heading uses is meant.
        if usual and len(found) <= _RARE and _searchable(term) not in headings:
            yield _undefined(text, found, usual)
        else:
            unreported.append(found)
    if unreported:
        names = [_plainest(found) for found in sorted(unreported, key=len, reverse=True)]
        first = unreported[0][0]
        yield text.defect(
            "missing-glossary",
            first.provision,
            "",
            f"{len(names)} capitalised terms are not defined here, so only likely slips are reported",
            f"Define them, or list them under `terms defined elsewhere`: {', '.join(names)}.",
            first.span,
            "warning",
            key=("",),
        )


def _undefined(text: Text, found: list[Phrase], guess: str) -> Defect:
    term = _plainest(found)
    remedy = "it, or list it under `terms defined elsewhere`."
    places = dict.fromkeys(text.version.name(use.provision) for use in found)
    return text.defect(
        "undefined-term",
        found[0].provision,
        term,
        f'"{term}" is not defined; it is used in {listed(places)}',
        f'Did you mean "{guess}"? If not, define {remedy}' if guess else f"Define {remedy}",
        found[0].span,
        "warning",
        key=key_of(term),
        holders=[use.provision for use in found],
    )


def _plainest(uses: list[Phrase]) -> str:
    return min((use.term for use in uses), key=len)


def _likeliest(found: list[Phrase], rivals: Iterable[list[Phrase]]) -> str:
    """The term that is used most like this one, going by the words that come before each."""
    before = {use.before for use in found}

    def likeness(rival: list[Phrase]) -> tuple[int, int]:
        counts = Counter(use.before for use in rival)
        return sum(counts[word] > 1 for word in before), len(rival)

    best = max(rivals, key=likeness, default=None)
    return _plainest(best) if best else ""


def check_unused(text: Text) -> Iterator[Defect]:
    definitions = [each for each in text.live if each.keyword == DEFINITION]
    if not definitions:
        return
    passages = {each.id: _searchable(" | ".join(_words(each))) for each in text.live}
    everything = "\n".join([*passages.values(), *(_searchable(row.text) for row in text.header.rows)])
    unused = []
    for definition in definitions:
        own = "\n".join(passages.get(each.id, "") for each in definition.walk())
        forms = [_searchable(each) for each in re.split(r" or | ?/ ?| \(", definition.label)]
        if all(everything.count(form) == own.count(form) for form in forms):
            unused.append(definition)
    extract = any(text.version.kind(each) == "omitted" for each in text.live)
    if extract and len(unused) > _FEW_UNUSED:
        return  # the omitted provisions will be what uses them
    for definition in unused:
        yield text.defect(
            "unused-definition",
            definition,
            definition.label,
            f'"{definition.label}" is defined but never used' + " in this extract" * extract,
            "Delete the definition, or check how the term is spelt where it is meant.",
            severity="note" if extract else "warning",
            key=(definition.id,),
        )


def _words(provision: Provision) -> list[str]:
    logic = [statement.block.text for statement in provision.logic]
    return [provision.heading, provision.wording.text, provision.closing.text, *logic]


def _searchable(words: str) -> str:
    return "".join(f"<{stem(word)}>" for word in key_of(words.lower()))
