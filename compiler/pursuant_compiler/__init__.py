"""Consolidate, resolve, type-check and lower a rulebook, and emit its validators.

Start at `phases.Compilation`, which runs the stages in order and never touches the disk. `consolidate` and
`amend` turn syntax trees into a `provisions.History` of versions. `symbols` reads what they all declare, and
`typecheck` lowers each to a typed program. `analysis` asks questions of that program, `passes` rewrite it and
`backends` write it out. `references`, `glossary`, `figures`, `redline` and `lint` work on the wording.
"""
