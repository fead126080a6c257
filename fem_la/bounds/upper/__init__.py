"""The program whose multipliers are a mechanism."""
