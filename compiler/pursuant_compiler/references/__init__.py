"""The cross-references in a provision's wording: what they say, what they name, and how to renumber them."""

from pursuant_compiler.references.resolver import Reference, references_in
from pursuant_compiler.references.updates import Edit, follow

__all__ = ["Edit", "Reference", "follow", "references_in"]
