"""Apply amendments, to give the text of every version.

`order` schedules the amendments and their stages. `apply` makes a version of each stage by changing a
`working_copy` of the one before. `numbering` inserts, moves and deletes provisions, which keep their ids;
`substitutions`, `rows` and `term_renames` change their text, which is then parsed again.
"""
