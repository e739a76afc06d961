"""The grammar of `.rules` files, their parser and their syntax tree.

`layout` groups lines into blocks by their indentation. `parser.parse` reads the blocks as provisions and
amendments, and has `statements` parse each statement with the Lark grammar in rules.lark, so that one fault
hides no other. Every node of the `tree` has a `Span` with a start and an end. `hints` explains syntax errors.
"""
