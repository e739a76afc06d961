"""Read a share of a log's files, and put the accounts of all the shares together."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from copy import copy

from msgspec import Struct

from pursuant.parallel.job import Indivisible, WorkerError, Workplace, workplace
from pursuant_runtime.ingest.batches import is_lines
from pursuant_runtime.ingest.decoding import Decoder
from pursuant_runtime.ingest.decoding.decoder import OTHERS
from pursuant_runtime.ingest.log import Log
from pursuant_runtime.ingest.readers.source import InputFile
from pursuant_runtime.results.report import Tally

#: No fewer than a decoder counts before it lumps the rest together, which it does in the order of reading.
_MAX_NAMES = 1000


class Account(Struct):
    tally: Tally
    #: By file and option, such as --decimal-mark: the ways in which its values are written.
    ways: dict[tuple[str, str], set[str]]


class Share(Log):
    """A worker's view of the log."""

    def __init__(self, place: Workplace, files: Sequence[InputFile]) -> None:
        super().__init__(place.validator.schema, [], place.job.options)
        self.files = list(files)
        self._decoders: list[tuple[str, Decoder]] = []

    def decoder_for(self, file: InputFile) -> Decoder:
        self._decoders.append((file.name, super().decoder_for(file)))
        return self._decoders[-1][1]

    def account(self) -> Account:
        ways: dict[tuple[str, str], set[str]] = {}
        for name, decoder in self._decoders:
            for each in (decoder.conventions.decimal_mark, decoder.conventions.date_order):
                ways.setdefault((name, each.option), set()).update(each.shown, (each.relied_on or ())[:1])
        return Account(self.tally, ways)


def portable(file: InputFile) -> tuple[InputFile, int]:
    """With a path that holds in any folder, and with its size. A pipe has by now been copied to a file."""
    other = copy(file)
    with file.reporting():
        other.path = file.path.resolve()
        return other, other.path.stat().st_size


def described(folder: str, file: InputFile, size: int) -> InputFile:
    """A task. Telling a file's encoding takes a pass over it, so that is done once and goes with the file."""
    workplace(folder)
    if not file.path.is_file() or file.path.stat().st_size < size:
        raise WorkerError(
            f"a worker does not find {file.name} at {file.path}. Keep the log where every worker can read it."
        )
    if not is_lines(file) and file.form not in ("xlsx", "parquet"):
        file.encoding  # noqa: B018
    return file


def combined(accounts: Iterable[Account]) -> Tally:
    total = Tally()
    types: Counter[str] = Counter()
    fields: Counter[str] = Counter()
    ways: dict[tuple[str, str], set[str]] = defaultdict(set)
    for account in accounts:
        tally = account.tally
        total.read += tally.read
        total.judged += tally.judged
        total.repeated += tally.repeated
        total.after_as_of += tally.after_as_of
        total.latest_unknown = max(filter(None, [total.latest_unknown, tally.latest_unknown]), default=None)
        total.refused += tally.refused
        total.notes += [note for note in tally.notes if note not in total.notes]
        types.update(tally.unknown_types)
        fields.update(tally.unknown_fields)
        for key, found in account.ways.items():
            ways[key] |= found
    total.unknown_types, total.unknown_fields = dict(types), dict(fields)
    if any(OTHERS in names or len(names) > _MAX_NAMES for names in (types, fields)):
        raise Indivisible(f"the log has over {_MAX_NAMES:,} unknown types or fields")
    for (file, option), found in ways.items():
        if len(found) > 1:
            # What an ambiguous value means then depends on the rows before it.
            raise Indivisible(f"{file} writes its values in more than one way, and {option} is not given")
    return total
