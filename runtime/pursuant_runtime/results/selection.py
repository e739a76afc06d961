"""Which findings a run lists and counts. Every rule is still judged, since one may depend on another."""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import compress, count


class Selection:
    """`provisions` holds versions with provision ids. In a subject, `*` matches any text. Empty means all."""

    def __init__(self, provisions: Collection[tuple[str, str]] = (), subjects: Collection[str] = ()) -> None:
        self.provisions = frozenset(provisions)
        self.subjects = frozenset(subjects)
        self._pattern = None
        if patterns := [each.replace("[", "[[]") for each in sorted(subjects) if "*" in each]:
            from fnmatch import translate

            self._pattern = re.compile("|".join([*map(translate, patterns), *map(_exactly, subjects)]))

    def has_provision(self, version: str, provision_id: str) -> bool:
        return not self.provisions or (version, provision_id) in self.provisions

    def has_subject(self, subject: str) -> bool:
        return not self.subjects or bool(
            self._pattern.match(subject) if self._pattern else subject in self.subjects
        )

    def has(self, version: str, provision_id: str, subject: str) -> bool:
        return self.has_subject(subject) and self.has_provision(version, provision_id)

    def places_in(self, subjects: Iterable[str]) -> Iterator[int]:
        """Where the selected subjects stand in a column."""
        return compress(
            count(), map(self._pattern.match if self._pattern else self.subjects.__contains__, subjects)
        )


def _exactly(subject: str) -> str:
    return re.escape(subject) + r"\Z"
