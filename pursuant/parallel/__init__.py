"""Judge one log on many processes, with the report that a single process would give.

`coordinator` cuts the log into slices of time. A worker reads a slice, judges the rules that have no
state, and passes on the other events by key (`slices`). Then each part of the keys, and the unsplit rules,
replay the events that they need (`parts`). Nothing here is imported for a run in one process.
"""
