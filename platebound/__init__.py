"""Checked bounds on the plastic collapse loads of plates."""
