"""What a typed program is turned into."""
