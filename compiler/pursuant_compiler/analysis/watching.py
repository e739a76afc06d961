"""What starts a standing requirement, and which changes have it judged again."""

from collections.abc import Sequence

from msgspec.structs import replace

from pursuant_compiler.analysis.effects import OWN_NAME, Effects, Read
from pursuant_runtime.program.declarations import Trigger
from pursuant_runtime.values.schema import AMOUNTS, Field


def watching(trigger: Trigger, facts: Sequence[Field], tested: Effects, whole: Effects) -> Trigger:
    """Fill in a trigger. `whole` is what it tests together with its conditions and exceptions."""
    assert Read("everything") not in whole.reads, "the table of operations has to say what is read"

    def is_own(read: Read) -> bool:
        by_name = (read.source, read.party, read.holder) == ("named fact", trigger.party, OWN_NAME)
        return by_name or read.source == "fact"

    names = {read.name for read in tested.reads if is_own(read)} - {"name"}
    amounts = {each.name for each in facts if (each.type.item or each.type).kind in AMOUNTS}
    others = [read for read in whole.reads if read.source in ("named fact", "roster") and not is_own(read)]
    return replace(
        trigger,
        starts=tuple(sorted(names & amounts or names)),
        reads=tuple(sorted({read.name for read in whole.reads if is_own(read)})),
        reads_others=tuple(sorted({(read.party, read.name) for read in others})),
        parameters=whole.names("parameter", "named parameter"),
        own_parameters=not whole.names("named parameter"),
    )
