"""Judge events one at a time: the facts, the open duties and the clock."""
