"""A shell as values."""
