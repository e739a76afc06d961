"""What can be known of a typed program without running it.

`effects` is the one account of what an expression reads and may raise. It takes all that it knows of an
operation from the runtime's table, and presumes the worst of one that is not listed. `watching` uses it to
say when a standing requirement is judged again, and `partitioning` how a log can be split. `cures` finds the
duties that ask again for a breached debt, `calculators` the users of each calculation, and `signatures` the
calls that do not fit the table. `amounts` compares two amounts, as `polynomials` in their `forms`.
"""
