"""Which breaches are excused."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, NamedTuple

from pursuant_runtime.errors import InputError
from pursuant_runtime.ingest.decoding import Decoder
from pursuant_runtime.monitor.cases import key_fields, key_text
from pursuant_runtime.monitor.context import Context
from pursuant_runtime.monitor.moments import Moment
from pursuant_runtime.monitor.notes import Notice
from pursuant_runtime.monitor.state import Table
from pursuant_runtime.program.declarations import Requirement
from pursuant_runtime.values.schema import Field, Schema
from pursuant_runtime.values.unknown import Unknown, blend
from pursuant_runtime.values.zones import TICK

FOR_GOOD = datetime.max.replace(tzinfo=UTC)
#: A subject, a version, a provision, and a key or None for all.
Group = tuple[str, str, str, str | None]


class Waiver(NamedTuple):
    subject: str
    version: str  # whose arrangement says what the provision's parts are
    provision_id: str
    key: str | None
    rule: str  # as it was cited
    start: datetime
    end: datetime  # its last instant
    notice: Notice

    @property
    def group(self) -> Group:
        return self.subject, self.version, self.provision_id, self.key


class Waivers:
    def __init__(self, context: Context) -> None:
        self.context = context
        #: By group, then by their ends. One that an earlier one outlasts is left out.
        self._granted: Table[Waiver] = Table(context.state, "waivers")
        self._keys: Table[bool] = Table(context.state, "waived keys")  # by the rest of a group
        self._versions: Table[bool] = Table(context.state, "waived versions")  # by subject
        #: Those that have yet to meet a finding, grouped as those granted, then by end and serial number.
        self._unreached: Table[tuple[int, Waiver]] = Table(context.state, "unreached waivers")
        self.watched: Table[bool] = Table(
            context.state, "watched subjects"
        )  # the same, by subject and serial

    def grant(self, waiver: Waiver) -> None:
        group = waiver.group
        self._versions.put(waiver.subject, waiver.version, True)
        if next(self._granted.in_order(group, waiver.end), None) is None:
            self._granted.put(group, waiver.end, waiver)
        if waiver.key is not None:
            self._keys.put(group[:3], waiver.key, True)
        serial = self.context.state.next_serial()
        self._unreached.put(group, (waiver.end, serial), (serial, waiver))
        self.watched.put(waiver.subject, serial, True)
        if day := self.context.day:
            day.timed.waivers.append(waiver)

    def reach(self, requirement: Requirement, subject: str, key: Any, at: datetime) -> None:
        """Note that a finding, of whatever status, falls under the waivers that are in force."""
        for group in self._groups(requirement, subject, key) if subject in self.watched.groups else ():
            for serial, waiver in list(self._unreached.in_order(group, (at, 0))):
                self.context.results.append(waiver.notice._replace(reached=True))
                self._unreached.drop(group, (waiver.end, serial))
                self.watched.drop(subject, serial)

    def excuse(
        self, requirement: Requirement, subject: str, key: Any, moment: Moment
    ) -> tuple[Any, Waiver | None]:
        """Whether a breach at this moment is excused, which may be unknown, and by which waiver."""
        found = sorted(self._in_force(requirement, subject, key, moment), key=lambda each: each.start)
        # A breach at the very instant of a waiver may be one of those that time brings before any event.
        covered_from = moment.earliest if moment.is_exact or moment.dated else moment.earliest - TICK
        for waiver in found:
            if waiver.start <= covered_from and (waiver.key is None or type(key) is not Unknown):
                if waiver.end >= (moment.latest or FOR_GOOD):
                    return True, waiver
                covered_from = max(covered_from, waiver.end + TICK)
        if (day := self.context.day) and day.side is day.dated:
            found += [each for each in day.other.waivers if self._may_cover(each, requirement, subject, key)]
        if not found:
            return False, None
        self.context.results.append(found[0].notice._replace(reached=True))
        return blend(moment.at, key), found[0]

    def _in_force(self, requirement: Requirement, subject: str, key: Any, moment: Moment) -> Iterator[Waiver]:
        for group in self._groups(requirement, subject, key) if self._granted.groups else ():
            for waiver in self._granted.in_order(group, moment.earliest):
                if waiver.start <= (moment.latest or FOR_GOOD):
                    yield waiver
                if waiver.end >= (moment.latest or FOR_GOOD):
                    break

    def _groups(self, requirement: Requirement, subject: str, key: Any) -> Iterator[Group]:
        """Where the waivers are that may cover a finding with this key, which may be unknown."""
        for version in sorted(self._versions.group(subject)):
            for provision in self.context.versions.indexes[version].lineage_of(requirement):
                keys = (
                    sorted(self._keys.group((subject, version, provision))) if type(key) is Unknown else [key]
                )
                yield from ((subject, version, provision, each) for each in dict.fromkeys([None, *keys]))

    def _may_cover(self, waiver: Waiver, requirement: Requirement, subject: str, key: Any) -> bool:
        has_key = waiver.key is None or type(key) is Unknown or waiver.key == key
        lineage = self.context.versions.indexes[waiver.version].lineage_of(requirement)
        return waiver.subject == subject and has_key and waiver.provision_id in lineage

    def spellings(self, provision_id: str, key: str) -> list[str]:
        """A key as it is written, and as the findings under a provision would give it: `2.50` is `2.5`."""
        schema, found = self.context.view.schema, [key]
        for requirement, _ in self.context.index.logic.requirements:
            if provision_id in requirement.lineage and (fields := _key_fields(requirement, schema)):
                parts = key.split(", ") if len(fields) > 1 else [key]
                if len(parts) == len(fields):
                    with suppress(InputError):
                        values = [
                            Decoder(schema).value(f.type, part) for f, part in zip(fields, parts, strict=True)
                        ]
                        found.append(key_text(values, fields, schema))
        return list(dict.fromkeys(found))


def _key_fields(requirement: Requirement, schema: Schema) -> Sequence[Field]:
    if requirement.performance and requirement.performance.matching:
        return requirement.performance.matching
    event = schema.events.get(requirement.trigger.event)
    return key_fields(event) if event else ()
