"""Work out which provision of a version each citation in its wording names."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from attrs import frozen

from pursuant_compiler.provisions import Provision, Version
from pursuant_compiler.references.instruments import Instruments, instruments_of
from pursuant_compiler.references.labels import arabic
from pursuant_compiler.references.scanner import PARAGRAPH_WORDS, Mention, Step, mentions_in
from pursuant_compiler.references.spans import spans_in
from pursuant_grammar.citations import DEFINITION, DIVISION_KEYWORDS, RULE_KEYWORDS
from pursuant_grammar.diagnostics import Span
from pursuant_grammar.tree import Statement

#: The instrument of a citation that is plainly not this rulebook's, where the wording does not say whose.
UNNAMED = "another instrument"

#: An item of a list that runs on inside a sentence, or a numbered row of a table.
_INLINE = re.compile(r"(?<![\w)])\((\w+)\) |^\| *\(?([\w.]*\w)[.)]? *\|", re.MULTILINE)
#: Of the provisions that share one number, as each Part's Chapter I does.
_MOST_NAMESAKES = 100

Trail = tuple[Provision, ...]


@frozen
class Reference:
    """One citation. A list gives one for each item, and a range one for each end."""

    mention: Mention
    #: Whether the offsets are in the provision's closing words rather than its wording.
    closing: bool
    written: str
    span: Span
    #: The citation meant, bare and in full: `50(f)(1)`, `Part 5 Chapter I`.
    citation: str
    #: What it names. For a part that has no entry of its own, because what holds it is omitted, deleted or
    #: runs its list on in one sentence, this is the holder. None if it names nothing in this rulebook.
    target: Provision | None
    #: The provision that each of the mention's steps names, as far as they exist.
    trail: Trail = ()
    #: The other document that it cites, if it does.
    instrument: str = ""
    #: For the end of a range, the provisions between its ends.
    between: tuple[Provision, ...] = ()

    @property
    def start(self) -> int:
        return self.mention.start

    @property
    def end(self) -> int:
        return self.mention.end

    @property
    def dangling(self) -> bool:
        return self.target is None and not self.instrument


def references_in(version: Version, provision: Provision, header: Statement) -> list[Reference]:
    """The references in a provision's own wording and closing words, in order."""
    instruments = instruments_of(header)
    index = _index(version, instruments)
    references: list[Reference] = []
    for closing, wording in enumerate((provision.wording, provision.closing)):
        text, span_of = wording.text, spans_in(wording)
        for mention in mentions_in(text, instruments):
            citation, target, trail, instrument = index.resolve(mention, provision)
            first = references[-1].target if mention.ends_range else None
            references.append(
                Reference(
                    mention,
                    bool(closing),
                    text[mention.start : mention.end],
                    span_of(mention.start, mention.end),
                    citation,
                    target,
                    trail,
                    instrument,
                    index.between(first, target) if first and target else (),
                )
            )
    return references


def _index(version: Version, instruments: Instruments) -> "_Index":
    # Kept on the version, as its own cached properties are, so that it goes when the version does.
    indexes: dict[Instruments, _Index] = vars(version).setdefault("reference_indexes", {})
    if instruments not in indexes:
        indexes[instruments] = _Index(version, instruments)
    return indexes[instruments]


class _Index:
    def __init__(self, version: Version, instruments: Instruments) -> None:
        self.version = version
        self.instruments = instruments
        self.order = list(version.walk())
        self.places = {provision.id: place for place, provision in enumerate(self.order)}
        self.numbered: dict[str, list[Provision]] = defaultdict(list)
        self.levels: dict[tuple[str, int, int], list[Provision]] = defaultdict(list)
        self.inline: dict[str, set[str]] = {}
        for provision in self.order:
            self.levels[_level(provision)].append(provision)
            if provision.keyword:
                self.numbered[arabic(provision.label)].append(provision)
        heads = {each.keyword for each in self.order if not each.label.isalpha()}
        self.keywords = {each.keyword for each in self.order}
        self.lettered = {each.keyword for each in self.order if each.label.isalpha()}
        self.own = {keyword: keyword for keyword in heads.intersection(RULE_KEYWORDS)}
        self._adopt_the_keyword_in_use()

    def _adopt_the_keyword_in_use(self) -> None:
        """A document that heads its provisions with bare numbers shows only in its wording what they are."""
        cited = Counter(
            mention.steps[0].keyword
            for provision in self.order
            for mention in mentions_in(provision.wording.text, self.instruments)
            if not mention.instrument and not mention.steps[0].bracketed
            if mention.steps[0].keyword in RULE_KEYWORDS and arabic(mention.steps[0].label) in self.numbered
        )
        heads = Counter(each.keyword for each in self.order if each.keyword in RULE_KEYWORDS)
        for (keyword, count), (head, _) in zip(cited.most_common(1), heads.most_common(1), strict=False):
            if count > 1 and not cited[head]:
                self.own.setdefault(keyword, head)

    def resolve(self, mention: Mention, holder: Provision) -> tuple[str, Provision | None, Trail, str]:
        # A caller may be trying out other words for the provision.
        steps, holder = mention.steps, self.version.by_id.get(holder.id, holder)
        if mention.instrument:
            return _spelt("", steps), None, (), mention.instrument
        trails = [self._descend((start,), steps[1:]) for start in self._starts(mention, holder)]
        trail = max(trails, key=lambda trail: (len(trail), self._is_live(trail[-1])), default=())
        if len(trail) == len(steps):
            return trail[-1].citation, trail[-1], trail, ""
        rest = steps[len(trail) :]
        relative = not trail and _is_relative(steps[0]) and not _starts_at_a_rule(steps)
        base = trail[-1] if trail else self._anchor(mention, holder) if relative else None
        citation = _spelt(base.citation if base else "", rest)
        around = [holder, *self.version.ancestors(holder)][:2] if relative else []
        for each in [*([base] if base else self._holders_by_number(steps[0])), *around]:
            if self._may_hold(each, rest[0]):
                return citation, each, trail, ""
        ours = self.lettered if steps[0].label.isalpha() else self.own
        foreign = not trail and not relative and steps[0].keyword not in ("", *ours, *DIVISION_KEYWORDS)
        # "§ 5 of this part", where the rulebook is itself only a piece of that part.
        line = (holder, *self.version.ancestors(holder))
        beyond = mention.within in DIVISION_KEYWORDS and all(each.keyword != mention.within for each in line)
        # "section 553 of title 5" is in a code, of which this rulebook has no title.
        coded = steps[0].keyword == "Title" and len(steps) > 1 and "Title" not in self.keywords
        foreign = foreign or coded or (beyond and not trail)
        return citation, None, trail, UNNAMED if foreign or mention.doubtful else ""

    def _is_live(self, provision: Provision) -> bool:
        return self.version.kind(provision) != "deleted"

    def _starts(self, mention: Mention, holder: Provision) -> list[Provision]:
        """What the outermost label could name, the likeliest first."""
        step = mention.steps[0]
        line = [holder, *self.version.ancestors(holder)]
        numbered = [] if step.bracketed and not _is_whole(step) else self._numbered(mention.steps)
        if len(numbered) > 1:
            # Each Part has its own Chapter I, and the nearest is meant.
            nearness = {each.id: place for place, each in enumerate(line)}
            parents = self.version.parents
            numbered.sort(
                key=lambda each: (
                    nearness.get(parents[each.id].id, len(line) + 1) if each.id in parents else len(line)
                )
            )
        if not _is_relative(step):
            return numbered
        anchor = self._anchor(mention, holder)
        reach = line[: line.index(anchor) + 1]
        # In guidance numbered 601.01, "this Rule" is also Rule 601.
        outer = [each for each in line[len(reach) :] if each.keyword and mention.within in ("", each.keyword)]
        scopes = [anchor, *reach] if mention.within else [*reach[1:], holder] if mention.above else reach
        near = [child for each in (*scopes, *outer) for child in each.children if _is_part(child, step)]
        return near + numbered if mention.within or step.keyword not in self.own else numbered + near

    def _numbered(self, steps: Sequence[Step]) -> list[Provision]:
        step = steps[0]
        keywords = {self.own.get(step.keyword, step.keyword)}
        if not step.keyword or (_is_relative(step) and _starts_at_a_rule(steps)):
            keywords = set(RULE_KEYWORDS)
        return [each for each in self.numbered.get(arabic(step.label), ()) if each.keyword in keywords][
            :_MOST_NAMESAKES
        ]

    def _anchor(self, mention: Mention, holder: Provision) -> Provision:
        """The provision that "this Article" means, or that a bare "paragraph (b)" is part of."""
        line = [holder, *self.version.ancestors(holder)]
        numbered = [each for each in line if each.keyword]
        return next((each for each in numbered if each.keyword == mention.within), numbered[0])

    def _descend(self, trail: Trail, steps: Sequence[Step]) -> Trail:
        if not steps:
            return trail
        trails = [self._descend((*trail, part), steps[1:]) for part in _parts(trail[-1], steps[0])]
        return max(trails, key=lambda trail: (len(trail), self._is_live(trail[-1])), default=trail)

    def _holders_by_number(self, step: Step) -> Iterator[Provision]:
        """Rule 7.1 would be in Rule 7 or Chapter 7, and Rule 701 in Chapter 7."""
        if step.keyword not in RULE_KEYWORDS:
            return
        pieces = step.label.split(".")
        for length in range(len(pieces) - 1, 0, -1):
            yield from self.numbered.get(arabic(".".join(pieces[:length])), ())
        if hundreds := re.fullmatch(r"(\d+)\d\d[A-Z]*", pieces[0]):
            yield from (each for each in self.numbered.get(hundreds[1], ()) if each.keyword == "Chapter")

    def _may_hold(self, provision: Provision, step: Step) -> bool:
        if self.version.kind(provision) in ("omitted", "deleted"):
            return True
        if provision.id not in self.inline:
            text = f"{provision.wording.text}\n{provision.closing.text}"
            cited = {each.start for mention in mentions_in(text, self.instruments) for each in mention.steps}
            labels = [
                (each[1] or each[2], each.start(each.lastindex or 0)) for each in _INLINE.finditer(text)
            ]
            self.inline[provision.id] = {label for label, start in labels if start not in cited}
        return step.label in self.inline[provision.id]

    def between(self, first: Provision, last: Provision) -> tuple[Provision, ...]:
        level = self.levels[_level(first)]
        start = bisect_right(level, self.places[first.id], key=lambda each: self.places[each.id])
        end = bisect_left(level, self.places[last.id], key=lambda each: self.places[each.id])
        return tuple(level[start:end])


def _level(provision: Provision) -> tuple[str, int, int]:
    return provision.keyword, provision.citation.count("("), provision.label.count(".")


def _is_relative(step: Step) -> bool:
    return (step.bracketed and not _is_whole(step)) or step.sub or step.keyword in PARAGRAPH_WORDS


def _is_whole(step: Step) -> bool:
    """Article (3) is how some rulebooks write Article 3."""
    return step.keyword == "Article" and not step.sub and step.label.isdigit()


def _starts_at_a_rule(steps: Sequence[Step]) -> bool:
    """As "paragraph 5.2" and "subsection 3(1)" do, where "paragraph 3(a)" may be in the rule at hand."""
    first = steps[0]
    if first.bracketed:
        return False
    numbered_twice = first.label[0].isdigit() and any(step.label.isdigit() for step in steps[1:2])
    return "." in first.label or numbered_twice or bool(re.match(r"\d{3}", first.label))


def _is_part(child: Provision, step: Step) -> bool:
    return not child.keyword and child.label == step.label


def _parts(provision: Provision, step: Step) -> list[Provision]:
    paragraphs = [child for child in provision.children if _is_part(child, step)]
    if paragraphs or step.bracketed:
        return paragraphs
    label = arabic(step.label)
    inside = [each for each in list(provision.walk())[1:] if each.keyword and arabic(each.label) == label]
    return [each for each in inside if each.keyword == step.keyword or _is_relative(step)]


def _spelt(citation: str, steps: Sequence[Step]) -> str:
    for step in steps:
        if step.keyword == DEFINITION:
            citation = f'{DEFINITION} "{step.label}"'
        elif (step.bracketed and not _is_whole(step)) or (citation and _is_relative(step)):
            citation += f"({step.label})"
        elif step.keyword in DIVISION_KEYWORDS or (step.keyword == "Section" and step.label.isalpha()):
            citation = f"{citation} {step.keyword} {step.label}".strip()
        else:
            citation = step.label
    return citation
