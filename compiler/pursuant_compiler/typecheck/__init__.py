"""Resolve names and citations, check types, and lower each version to a typed program."""
