"""Resolve names and citations, check types, and lower each version to a typed program.

`lowering.lower` gives each statement its scope, then checks the `values`, and then the `requirements`, with
their `duties` and `exceptions`. A `Checker` holds the state. Its `infer` hands each phrase to the module that
lists it in `PHRASES`, which builds typed nodes with `constructors`. A fault abandons one statement, and the
others are still checked. `sharing` keeps repeated logic small, and `budget` refuses what multiplies anyway.
"""
