"""Work out what a provision says of one case: the operations, the interpreter and its traces."""
