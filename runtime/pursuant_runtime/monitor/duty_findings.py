"""The finding on a duty: its key, what the log shows, and the events behind it."""

from datetime import date, datetime
from typing import Any

from msgspec.structs import replace

from pursuant_runtime.monitor.cases import Case, key_text
from pursuant_runtime.monitor.context import Context
from pursuant_runtime.monitor.ledger import Ledger
from pursuant_runtime.monitor.queues import Diversion, OpenDuty
from pursuant_runtime.monitor.recorder import Recorder, Ruling
from pursuant_runtime.program.declarations import Requirement
from pursuant_runtime.results.findings import Step
from pursuant_runtime.values.formatting import as_text
from pursuant_runtime.values.periods import Month
from pursuant_runtime.values.unknown import Unknown, blend


def _due_day(due: Any) -> date | datetime | None:
    due = due.last_day if isinstance(due, Month) else due
    return due if isinstance(due, date) else None


class DutyFindings:
    def __init__(self, context: Context, recorder: Recorder, ledger: Ledger) -> None:
        self.context = context
        self.recorder = recorder
        self.ledger = ledger

    def requirement_of(self, duty: OpenDuty) -> Requirement:
        return self.context.versions.requirement(duty.terms.version, duty.terms.check)

    def case_of(self, duty: OpenDuty) -> Case:
        """A duty's case, under the subject and key of its finding."""
        case, terms, view = duty.case, duty.terms, self.context.view
        performance = self.requirement_of(duty).performance
        assert performance is not None
        if type(terms.owner) is Unknown:
            return replace(case, nobody=blend(terms.owner))
        key, doubt = case.key, case.key_doubt
        if duty.queue.key is None:
            doubt = blend(list(terms.key))
        elif performance.matching:
            key, doubt = key_text(terms.key, performance.matching, view.schema), None
        elif key is None:
            key = view.local(case.moment.earliest).isoformat()
        return replace(case, subject=terms.owner, key=key, key_doubt=doubt, nobody=None)

    def record(self, duty: OpenDuty, case: Case, ruling: Ruling, at: datetime, now: datetime) -> None:
        """`at` is when the status arose, and `now` the last time at which it held."""
        requirement, terms, schema = self.requirement_of(duty), duty.terms, self.context.view.schema
        if not self.recorder.is_listed(requirement, terms.version, case, ruling, now):
            return
        performance = requirement.performance
        assert performance is not None
        places = list(dict.fromkeys(each.act.place for each in duty.receipts))
        amount = as_text(terms.amount, performance.total.type, schema) if performance.total else None
        if performance.total and type(terms.amount) is not Unknown:
            shown = as_text(max(terms.amount, 0) - duty.late.most, performance.total.type, schema)
            found = f"{shown} of {amount} is shown in time"
        elif requirement.forbids and places:
            found = "The log shows it" if duty.broken is True else "The log may show it"
        elif places:
            found = f"The log shows it{self._timing(duty, ruling)}"
        else:
            is_missed = duty.terms.deadline is not None and not requirement.forbids and ruling.doubt is None
            found = "The log shows none" + (" yet" if ruling.status == "pending" else " in time" * is_missed)
        steps = terms.steps
        if steps is not None:
            counted = [
                Step(f"{performance.event} at {place.file or 'event'}:{place.line}") for place in places
            ]
            steps = [*steps, Step(found, steps=counted)]
        message = f"{'Forbids' if requirement.forbids else 'Requires'} {requirement.text}. {found}."
        if ruling.status != "complied" and (diversion := self.ledger.diversion_from(duty)):
            message += f" {self._diverted(diversion)}"
            places += [diversion.act.place] if diversion.act.place not in places else []
        due = _due_day(terms.due)
        self.recorder.record(
            requirement,
            terms.version,
            case,
            ruling,
            at,
            message,
            steps,
            due=due,
            amount=amount,
            places=places,
        )

    @staticmethod
    def _timing(duty: OpenDuty, ruling: Ruling) -> str:
        if duty.late.most == 0:
            return " in time"
        if duty.late.least > 0:
            return " too late"
        return ", with no period set" if ruling.status == "needs_judgement" else ", perhaps in time"

    def _diverted(self, diversion: Diversion) -> str:
        view, due = self.context.view, _due_day(diversion.due)
        day = view.day_of(due) if isinstance(due, datetime) else due
        debt = f"{diversion.rule}, due {day}" if day else diversion.rule
        return f"A payment on {view.day_of(diversion.act.moment.earliest)} went to an older debt ({debt})."
