"""Format files, and prove before anything is written that they say what they said."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from difflib import unified_diff
from pathlib import Path
from typing import NamedTuple

from pursuant.diagnostics import RulebookError
from pursuant.formatting.layout import laid_out
from pursuant.formatting.meaning import meaning_of, meaning_of_rulebook
from pursuant.sources import MAX_FILE_BYTES, Sources, bundled, read_sources
from pursuant_grammar.parser import parse
from pursuant_runtime.errors import InputError
from pursuant_runtime.files import write_atomically
from pursuant_runtime.ingest.encodings import decode_text

_QUOTES_LOGIC = re.compile(r"\bin\s+logic\s+of\b|\brow\b.*[\"“]")
_HEADER = re.compile(rb"^(?:\xef\xbb\xbf)?rulebook\s", re.MULTILINE)


class Formatted(NamedTuple):
    path: Path
    before: str
    after: str

    @property
    def changed(self) -> bool:
        return self.before != self.after

    def diff(self) -> str:
        lines = ([f"{line}\n" for line in re.split(r"\r?\n", text)] for text in (self.before, self.after))
        return "".join(unified_diff(next(lines), next(lines), str(self.path), str(self.path)))

    def write(self) -> None:
        path = self.path.resolve()
        mode = path.stat().st_mode
        write_atomically(path, self.after)
        path.chmod(mode)


def format_text(text: str, name: str = "<text>") -> str:
    """The text in the standard layout. Raises `RulebookError` if it has a syntax error."""
    tree = parse(text, name)
    if tree.diagnostics:
        raise RulebookError(tree.diagnostics, Sources(Path(), {name: text.replace("\r\n", "\n")}))
    formatted = laid_out(text, tree)
    if meaning_of(parse(formatted, name)) != meaning_of(tree):
        remedy = "It is left as it was. This is a fault in the formatter: please report it."
        raise InputError("would not mean the same once formatted", remedy, file=name)
    windows = text.count("\r\n") * 2 > text.count("\n")
    return formatted.replace("\n", "\r\n") if windows else formatted


def format_files(paths: Iterable[str | Path]) -> list[Formatted]:
    """Each `.rules` file in or under `paths`, before and after. Nothing is written."""
    results = []
    named = [Path(each) if Path(each).exists() else bundled().get(str(each), Path(each)) for each in paths]
    for path in {file.resolve(): file for each in named for file in _rules_in(each)}.values():
        text = _read(path)
        results.append(Formatted(path, text, format_text(text, str(path))))
    changed = {each.path.resolve(): each.after for each in results if each.changed}
    for folder in sorted({folder for path in changed if (folder := _rulebook_of(path))}):
        _check_amendments(folder, changed)
    return results


def _rules_in(path: Path) -> Iterator[Path]:
    if path.is_dir():
        found = [
            each
            for each in sorted(path.rglob("*.rules"))
            if each.is_file() and each.resolve().is_relative_to(path.resolve())
            if not any(part.startswith(".") for part in each.relative_to(path).parts[:-1])
        ]
        if not found:
            raise InputError("holds no .rules file", "Name a rulebook's folder.", file=str(path))
        yield from found
    elif path.suffix == ".rules":
        yield path
    else:
        raise InputError("is no folder or .rules file", "Only those are formatted.", file=str(path))


def _read(path: Path) -> str:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"is over the limit of {MAX_FILE_BYTES:,} bytes", "Split it.", file=str(path))
        return decode_text(path.read_bytes(), str(path))
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", "Check the path.", file=str(path)) from None


def _rulebook_of(path: Path) -> Path | None:
    """The nearest folder with a header in it, or the file itself if several rulebooks share that folder."""
    for folder in path.parents[:3]:
        with suppress(OSError):
            headers = [each for each in folder.glob("*.rules") if _HEADER.search(each.read_bytes())]
            if headers:
                return folder if len(headers) == 1 else path
    return None


def _check_amendments(rulebook: Path, changed: dict[Path, str]) -> None:
    try:
        sources = read_sources(rulebook)
    except InputError:
        return  # a folder that does not load has no meaning to keep, and may be no rulebook at all
    if not any(_QUOTES_LOGIC.search(text) for text in sources.files.values()):
        return
    after = {
        name: changed.get((sources.folder / name).resolve(), text) for name, text in sources.files.items()
    }
    if meaning_of_rulebook(sources.files) != meaning_of_rulebook(after):
        raise InputError(
            "has an amendment that quotes logic, and would match something else once that is formatted",
            "Nothing was written. Space the quoted words and that logic as `fmt` would, then run it again.",
            file=str(rulebook),
        )
