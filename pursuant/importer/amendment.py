"""Write the amendment that turns the provisions before a redline into those after it."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from itertools import groupby, pairwise

from pursuant.importer.counters import counter
from pursuant.importer.document import DAMAGE, Document
from pursuant.importer.labels import ordinal, readings, sort_key
from pursuant.importer.listing import Listing, quoted
from pursuant.importer.passages import Passage
from pursuant.importer.pieces import Text
from pursuant.importer.provisions import Entry
from pursuant_grammar.citations import DEFINITION, RULE_KEYWORDS

DRAFT = "redline"


def without_unmarked_insertions(
    passages: list[Passage], old: Entry, new: Entry, document: Document
) -> list[Passage]:
    """Where insertions are not marked, a provision is still known to be new if it has another's old number.

    If 36 is followed by what was 36 and is now 38, then the first 36 and any 37 were not there before.
    """
    former = {entry.key: entry for entry in old.walk()}
    entries = list(new.walk())
    series = defaultdict(list)
    for entry in entries:
        series[None if entry.keyword in RULE_KEYWORDS else id(entry.parent), entry.keyword].append(entry)
    added: set[Entry] = set()
    for members in series.values():
        later = None
        for entry in reversed(members):
            was = former.get(entry.key)
            if was and was.label != entry.label:
                later = was if _position(was) < _position(entry) else None
            elif was and later and _position(later) <= _position(entry) and not entry.renumbered:
                added.add(entry)
                message = (
                    f"{entry.name} is not marked as new, but was taken to be: {later.label} was "
                    "the old number of a later one"
                )
                document.doubt(
                    entry.line, DAMAGE, message, "Check that the earlier edition does not have it."
                )
    added |= {part for entry in added if not entry.groups for part in entry.walk()}
    starts = [entry for entry in entries if entry.key[-1:] == (0,)]
    dropped = [
        (one.key[:2], other.key[:2])
        for one, other in pairwise([*starts, Entry("", "", key=(len(document.blocks) + 1, 0))])
        if one in added
    ]
    firsts = [start for start, _ in dropped]
    return [
        each
        for each in passages
        if not ((at := bisect_left(firsts, (*each.key, 1))) and each.key < dropped[at - 1][1])
    ]


def _position(entry: Entry) -> tuple[object, ...]:
    if entry.keyword in RULE_KEYWORDS and not entry.groups:
        return sort_key(entry.label)
    first = entry.parent.children[0].label if entry.parent else entry.label
    found = sorted(
        readings(entry.label),
        key=lambda each: each[0] not in [kind for kind, n, _ in readings(first) if n < 9],
    )
    return ((ordinal(entry.label) or 0 if entry.keyword or not found else found[0][1], ""),)


class Amendment(Listing):
    def __init__(self, old: Entry, new: Entry, title: str) -> None:
        super().__init__()
        self.former = _paired(old, new)
        self.kept = set(self.former.values())
        self.targets = _targets(old)
        self.add(0, f"amendment {DRAFT} {quoted(title)}")
        self.add(2, "draft")
        self.replaced: set[Entry] = set()
        self.compare_parts(new)
        for entry in old.walk():
            assert entry.parent
            gone = entry not in self.kept and not entry.is_deleted and entry not in self.replaced
            if gone and (entry.parent in self.kept and entry.parent not in self.replaced):
                self.add(2, f"delete {self.targets[entry]}", entry.line)

    @property
    def is_empty(self) -> bool:
        return len(self.lines) == 2

    def parts_of(self, entry: Entry) -> Iterable[Entry]:
        return [child for child in entry.children if child not in self.former]

    def compare_parts(self, new: Entry) -> None:
        staying = self.staying(new)
        before = None
        for fresh, group in groupby(new.children, lambda child: child not in self.former):
            members = list(group)
            if fresh and new in self.former:
                self.add(2, f"insert {self.place(new, before, staying)}", members[0].line)
                for member in members:
                    self.provision(member, 4, self.parts_of(member))
            for member in members:
                if fresh:
                    self.compare_parts(member)
                else:
                    self.compare(member, "" if member in staying else self.place(new, before, staying))
                before = member

    def staying(self, new: Entry) -> dict[Entry, None]:
        """The parts that have the same parent as before, and keep their order."""
        if new not in self.former:
            return {}
        old, now = self.former[new].children, [self.former.get(child) for child in new.children]
        blocks = SequenceMatcher(None, old, now, autojunk=False).get_matching_blocks()
        return {child: None for _, start, size in blocks for child in new.children[start : start + size]}

    def place(self, parent: Entry, before: Entry | None, staying: dict[Entry, None]) -> str:
        if before:
            return (
                f"after {self.targets[self.former[before]]}"
                if before in self.former
                else f"after new {before.name}"
            )
        if staying:
            return f"before {self.targets[self.former[next(iter(staying))]]}"
        if parent not in self.former:
            written = next(iter(self.parts_of(parent)), None)
            return f"before new {written.name}" if written else f"into new {parent.name}"
        return f"into {self.targets[self.former[parent]]}" if parent.parent else "at the end"

    def compare(self, new: Entry, place: str) -> None:
        old = self.former[new]
        target = self.targets[old]
        if place:
            self.add(2, f"move {target} {f'to {new.name} ' * (old.name != new.name)}{place}", new.line)
        elif (old.keyword, _own_label(old)) != (new.keyword, _own_label(new)):
            self.add(2, f"renumber {target} as {new.name}", new.line)
        if new.is_deleted and not old.is_deleted and old.name == new.name and not place:
            self.add(2, f"delete {target}", new.line)
            self.replaced.add(old)
            return
        if old.heading != new.heading:
            self.add(2, f"substitute heading of {target} with {quoted(new.heading)}", new.line)
        reworded = _words(old.wording) != _words(new.wording)
        if reworded:
            self.substitute(f"wording of {target}", new.wording, new.line)
        if _words(new.closing) != ([] if reworded else _words(old.closing)):
            self.substitute(f"closing wording of {target}", new.closing, new.line)
        if new.defines and new.defines != old.defines:
            self.add(2, f"add to {target}", new.line)
            self.add(4, f"defines {quoted(new.defines)}", new.line)
        self.compare_parts(new)

    def substitute(self, what: str, texts: list[Text], line: int) -> None:
        self.add(2, f"substitute {what}", line)
        self.wording(texts, 4)
        if not texts:
            self.add(4, ">", line)


def _words(texts: list[Text]) -> list[str]:
    return [text.words for text in texts]


def _own_label(entry: Entry) -> str:
    """Without the part that follows its parent's: .1 for 12.1."""
    parent = entry.parent
    extends = parent and entry.keyword and not parent.groups and entry.label.startswith(f"{parent.label}.")
    return entry.label[len(parent.label) :] if parent and extends else entry.label


def _paired(old: Entry, new: Entry) -> dict[Entry, Entry]:
    """What each provision was before: by its place in the document, else by its words, else by its number."""
    former = {new: old}
    free = dict.fromkeys(old.walk())
    for identity in (_by_place, _by_words, _by_number):
        known = defaultdict(list)
        for entry in free:
            known[identity(entry, entry.parent)].append(entry)
        for entry in new.walk():
            assert entry.parent
            mark = identity(entry, former.get(entry.parent))
            if entry not in former and mark and len(known[mark]) == 1 and _comparable(known[mark][0], entry):
                former[entry] = known[mark].pop()
                del free[former[entry]]
    return former


def _comparable(old: Entry, new: Entry) -> bool:
    revived = old.is_deleted and not new.is_deleted
    return (
        not revived
        and old.groups == new.groups
        and (old.keyword == DEFINITION) == (new.keyword == DEFINITION)
    )


def _by_place(entry: Entry, parent: Entry | None) -> object:
    return entry.key


def _by_words(entry: Entry, parent: Entry | None) -> object:
    """A provision that is moved is struck out in one place and inserted in another."""
    words = f"{entry.heading} {entry.words}"
    return words if len(re.findall(r"\w+", words)) > 3 and not entry.is_deleted else None


def _by_number(entry: Entry, parent: Entry | None) -> object:
    same_heading = (id(parent), entry.keyword, _own_label(entry), entry.heading if entry.keyword else "")
    return same_heading if parent else None


def _targets(old: Entry) -> dict[Entry, str]:
    """How to cite each provision, where two may have one number."""
    totals = Counter(entry.citation for entry in old.walk())
    seen: Counter[str] = Counter()
    targets = {}
    for entry in old.walk():
        seen[entry.citation] += 1
        nth = f"({counter(seen[entry.citation], 'ordinal')})" if totals[entry.citation] > 1 else ""
        targets[entry] = entry.name + nth
    return targets


def differences(expected: Entry, actual: Iterable[tuple[str, str, str]]) -> Iterator[Entry]:
    """The provisions that are not among the citations, headings and wordings that an amendment gave."""
    found = set(actual)
    for entry in expected.walk():
        words = "".join(re.findall(r"\w", "".join(_words(entry.wording + entry.closing))))
        if not entry.is_deleted and (entry.citation, entry.heading, words) not in found:
            yield entry
