"""The cross-references in a provision's wording: what they say, what they name, and how to renumber them.

`scanner` finds each reference in the text, and `instruments` sets aside those to other documents. `resolver`
says which provision of a version each one names. `updates` rewrites them when an amendment renumbers.
"""

from pursuant_compiler.references.resolver import Reference, references_in
from pursuant_compiler.references.updates import Edit, follow

__all__ = ["Edit", "Reference", "follow", "references_in"]
