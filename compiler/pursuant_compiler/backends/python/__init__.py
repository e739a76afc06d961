"""Write a typed program out as a Python module. Text from the rulebook appears only inside literals.

`module.emit` writes a function for each value, setting and requirement, with `expressions` for their logic,
`constants` for figures and declarations, and `code` for the layout. `prefilters` adds a loop over many events
for the requirements that have no state, in the plain Python of `native`.
"""
