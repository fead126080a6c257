"""The program whose solution is a moment field."""
