"""From files to typed events in time order, with an account of every row."""
