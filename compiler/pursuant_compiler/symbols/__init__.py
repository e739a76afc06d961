"""The names and types that a rulebook declares, which all its versions share.

`vocabulary` reads the parties, events, records and choices into a schema. `literals` gives written figures
their values and types, and `compatibility` says which types can stand for which. `unparsed` finds the names
that a line with a syntax error would have declared, so that their uses are not blamed too.
"""
