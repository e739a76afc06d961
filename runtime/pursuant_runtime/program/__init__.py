"""The typed program, as plain data: what the compiler makes of a rulebook."""
