"""Collect the examples in a `.rules` file as tests."""

import gc
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pytest

from pursuant.compiled import Engine
from pursuant.pytest_plugin.engines import chosen_engines
from pursuant.rulebook import Rulebook
from pursuant.rulebook_finder import Home, Homes
from pursuant.terminal import one_line, plain
from pursuant.testing.examples import Example, examples_of
from pursuant.testing.suite import runner_for
from pursuant_grammar.diagnostics import Span
from pursuant_runtime.errors import PursuantError


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Compiling makes many lasting objects and no cycles, so the collector would only slow it."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


class _Shelf:
    """What the files of one run share."""

    def __init__(self, config: pytest.Config) -> None:
        default: str | Path = config.getini("pursuant_rulebook")
        beside = (config.inipath.parent if config.inipath else config.rootpath) / default
        self.homes = Homes(beside if default and beside.exists() else default, "`pursuant_rulebook`")
        self.examples: dict[Rulebook, list[Example]] = {}

    def open(self, home: Home) -> tuple[Rulebook, list[Example]]:
        rulebook = self.homes.rulebook(home.rulebook, home.drafts)
        if rulebook not in self.examples:
            with _without_garbage_collection():
                rulebook.program  # noqa: B018  (raises if it does not compile)
            self.examples[rulebook] = list(examples_of(rulebook.history))
        return rulebook, self.examples[rulebook]


_SHELF = pytest.StashKey[_Shelf]()
#: The file that reported each error, so that a broken rulebook is one error and not one for each file.
_REPORTED = pytest.StashKey[dict[str, Path]]()


class RulesFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        stash = self.config.stash
        try:
            if _SHELF not in stash:
                stash[_SHELF] = _Shelf(self.config)
            home = stash[_SHELF].homes.of(self.path)
            if home is None:
                return
            rulebook, examples = stash[_SHELF].open(home)
        except PursuantError as error:
            if stash.setdefault(_REPORTED, {}).setdefault(str(error), self.path) == self.path:
                raise self.CollectError(plain(str(error))) from None
            return
        seen: Counter[str] = Counter()
        for example in (each for each in examples if each.span.file == home.file):
            name = one_line(example.title).replace("::", ":")
            seen[name] += 1
            name += f" ({seen[name]})" if seen[name] > 1 else ""
            yield Examples.from_parent(
                self, name=name, rulebook=rulebook, examples=[example], line=example.span.line
            )
        # A draft can also break the examples that other files hold.
        if home.drafts and (others := [each for each in examples if each.span.file != home.file]):
            name = "the other examples, with this draft applied"
            yield Examples.from_parent(self, name=name, rulebook=rulebook, examples=others, line=1)


class Examples(pytest.Item):
    def __init__(self, *, rulebook: Rulebook, examples: Sequence[Example], line: int, **node: Any) -> None:
        super().__init__(**node)
        self.rulebook = rulebook
        self.examples = examples
        self.line = line
        self.add_marker("pursuant")

    def runtest(self) -> None:
        engines = chosen_engines(self.config)
        runners = {engine: runner_for(self.rulebook, engine) for engine in engines}
        failures = []
        for example in self.examples:
            problems: dict[tuple[Span, str], list[Engine]] = {}
            for engine, runner in runners.items():
                for problem in runner.run(example).problems:
                    problems.setdefault(problem, []).append(engine)
            if problems:
                failures.append("\n".join(map(one_line, self._failure(example, problems, len(engines)))))
        if failures:
            pytest.fail("\n\n".join(failures), pytrace=False)

    def _failure(
        self, example: Example, problems: dict[tuple[Span, str], list[Engine]], tried: int
    ) -> Iterator[str]:
        """The problems first, because pytest's summary keeps one line. Then the example, marked."""
        sources = self.rulebook.sources
        for (span, text), engines in problems.items():
            only = f" (only on the {engines[0]} engine)" if len(engines) < tried else ""
            yield f"{sources.path_of(span.file)}:{span.line}: {text}{only}"
        yield ""
        yield example.title
        marked = {span.line for span, _ in problems}
        lines = list(example.statement.block.lines())
        for line in lines:
            indent = " " * max(line.column - lines[0].column, 0)
            yield f"{'>' if line.number in marked else ' '} {line.number:>4} | {indent}{line.text}"

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.line - 1, self.name
