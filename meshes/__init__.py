"""Exact outlines, meshing and refinement. No mechanics."""
