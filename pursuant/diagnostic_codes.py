"""The manual's entry for each diagnostic code."""

import re
from difflib import get_close_matches
from pathlib import Path

from pursuant_runtime.errors import InputError


def explanations() -> dict[str, str]:
    """Each code's entry. The page is inside the package once built, and under docs/ in a checkout."""
    package = Path(__file__).parent
    page = package / "diagnostics.md"
    text = (page if page.is_file() else package.parent / "docs" / page.name).read_text("utf-8")
    entries = re.findall(r"^## ([a-z0-9-]+)\n(.*?)(?=^##? |\Z)", text, re.MULTILINE | re.DOTALL)
    return {code: entry.strip() for code, entry in sorted(entries)}


def explain(code: str) -> str:
    """What causes a diagnostic, and the remedy. `code` may be pasted as shown: error[syntax]."""
    known = explanations()
    name = re.sub(r"^\w*\[|\]:?$", "", code.strip().lower()).replace("_", "-")
    if name not in known:
        close = get_close_matches(name, known, n=1)
        remedy = f"Did you mean {close[0]}?" if close else "`pursuant explain` lists them."
        raise InputError(f"`{code}` is not a diagnostic code", remedy)
    return known[name]
