"""What the phrases of the language mean. Both engines call these, with values that may be unknown."""
