"""Which rulebook a file belongs to, for tools that are handed files rather than rulebooks."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pursuant.rulebook import Rulebook
from pursuant.sources import Sources, read_sources, with_drafts
from pursuant_compiler.amend.order import is_draft, rows
from pursuant_grammar.layout import lines_of
from pursuant_grammar.parser import parse
from pursuant_grammar.tree import File
from pursuant_runtime.errors import InputError

#: How many folders above a file may hold its rulebook's header.
MAX_LEVELS = 4


class Home(NamedTuple):
    """A file's rulebook, and the drafts without which the file would have no effect on it."""

    rulebook: Path
    file: str  # its name in the rulebook's sources
    drafts: tuple[Path, ...] = ()


class Homes:
    """Finds homes, and reads and compiles each rulebook once however many files ask for it.

    `default` is the rulebook of the files in it, and of any draft that lies outside every rulebook.
    """

    def __init__(self, default: str | Path | None = None, setting: str = "--rulebook") -> None:
        self._setting = setting
        self._sources: dict[Path, Sources] = {}
        self._rulebooks: dict[tuple[Path, tuple[Path, ...]], Rulebook] = {}
        self._headers: dict[Path, bool] = {}
        self._default: Path | None = None
        if default:
            sources = read_sources(default)
            self._default = (Path(default) if Path(default).is_file() else sources.folder).resolve()

    def of(self, path: Path) -> Home | None:
        """None for a file that is no part of any rulebook: udev and Firebase also write `.rules` files."""
        path = path.parent.resolve() / path.name
        for rulebook in self._candidates(path):
            sources = self._read(rulebook)
            name = path.relative_to(sources.folder).as_posix()
            if name in sources.files:
                return Home(rulebook, name, self._drafts(sources, name))
        if path.suffix != ".rules":
            return None
        tree = _tree(path)
        if tree.amendments and self._default:
            sources = with_drafts(self._read(self._default), [path])
            return Home(self._default, sources.drafts[0], self._drafts(sources, sources.drafts[0]) or (path,))
        if tree.amendments:
            remedy = f"Move it into its rulebook's folder, or name that rulebook with {self._setting}."
        elif tree.provisions or tree.declarations or self._has_lost_header(path.parent):
            remedy = "No file in its folder, or above it, starts with a `rulebook` header."
        else:
            return None
        raise InputError("belongs to no rulebook", remedy, file=str(path))

    def rulebook(self, path: Path, drafts: tuple[Path, ...] = ()) -> Rulebook:
        if (path, drafts) not in self._rulebooks:
            self._rulebooks[path, drafts] = Rulebook(with_drafts(self._read(path), drafts))
        return self._rulebooks[path, drafts]

    def _read(self, rulebook: Path) -> Sources:
        if rulebook not in self._sources:
            self._sources[rulebook] = read_sources(rulebook)
        return self._sources[rulebook]

    def _candidates(self, path: Path) -> Iterator[Path]:
        default = self._default
        home = default and (default if default.is_dir() else default.parent)
        if default and home and path.is_relative_to(home):
            yield default
        for folder in path.parents[:MAX_LEVELS]:
            headers = [each for each in sorted(folder.glob("*.rules")) if self._has_header(each)]
            if headers:
                if folder != home and not self._is_shared(folder):
                    yield folder
                elif path in headers:
                    yield path
                elif path.suffix != ".rules":
                    yield from headers
                elif folder != home and not (default and _tree(path).amendments):
                    yield folder  # the compiler will show both headers
                return
            if (folder / ".git").exists():
                return

    def _is_shared(self, folder: Path) -> bool:
        """Whether several rulebooks lie in it, so that each can only be one file."""
        names = [name for name in self._read(folder).files if name.endswith(".rules")]
        return sum(self._has_header(folder / name) for name in names) > 1

    def _has_lost_header(self, folder: Path) -> bool:
        """Once its header is mistyped or emptied, a file is known as ours only by its neighbours."""
        files = [
            each for each in (*folder.glob("*.rules"), *folder.glob("amendments/*.rules")) if each.is_file()
        ]
        trees = map(_tree, files)
        return not any(map(self._has_header, files)) and any(
            tree.provisions or tree.amendments for tree in trees
        )

    def _has_header(self, path: Path) -> bool:
        if path not in self._headers:
            self._headers[path] = path.is_file() and "rulebook" in _top_level_words(_text(path))
        return self._headers[path]

    def _drafts(self, sources: Sources, name: str) -> tuple[Path, ...]:
        """The file itself if it holds a draft, and the files of the drafts that it is to come `after`."""
        if not name.endswith(".rules") or "amendment" not in _top_level_words(sources.files[name]):
            return ()
        drafts = {
            file: [each for each in parse(text, file).amendments if is_draft(each)]
            for file, text in sources.files.items()
            if file.endswith(".rules") and "amendment" in _top_level_words(text)
        }
        needed = [name] if drafts[name] else []
        for file in needed:
            earlier = {row.parts[0].text for each in drafts[file] for row in rows(each, "after_amendment")}
            needed += [
                other
                for other, held in drafts.items()
                if other not in needed and any(each.id in earlier for each in held)
            ]
        return tuple(sources.folder / file for file in needed)


def _text(path: Path) -> str:
    return read_sources(path.resolve()).files[path.resolve().name]


def _tree(path: Path) -> File:
    return parse(_text(path), str(path))


def _top_level_words(text: str) -> set[str]:
    """The first word of each line that is under no other. It is found even in a line with a syntax error."""
    words, margin = set(), len(text)
    for line in lines_of(text, ""):
        if line.column <= margin:
            margin = line.column
            words.add(line.text.split()[0])
    return words
