"""What `--rule` and `--subject` select."""

from collections.abc import Collection

from pursuant.compiled import CompiledRulebook
from pursuant_runtime.errors import InputError
from pursuant_runtime.results.selection import Selection


def provisions_under(rulebook: CompiledRulebook, citations: Collection[str]) -> set[tuple[str, str]]:
    """The version and id of each cited provision and its parts. Each version is read by its own numbering."""
    found = set()
    for citation in citations:
        cited = [(version, version.find(citation)) for version in rulebook.history.versions]
        parts = {(version.id, part.id) for version, each in cited if each for part in each.walk()}
        if not parts:
            raise InputError(f"--rule {citation} cites no provision", "See the outline with `pursuant show`.")
        found |= parts
    return found


def selection_of(rulebook: CompiledRulebook, rules: Collection[str], subjects: Collection[str]) -> Selection:
    rules, subjects = ([each] if isinstance(each, str) else each for each in (rules, subjects))
    return Selection(provisions_under(rulebook, rules), subjects)
