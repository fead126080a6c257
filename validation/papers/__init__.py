"""A module per paper: its plates as finite-element problems, and the verdicts on its printed numbers.

Each has `NAME`, `TITLE`, `AXES` (what its families vary, and its load), `NOT_BRACKETED`, `cases()` and
`verdicts(found)`, which takes the findings of the specimens that have a bracket.
"""

from validation.papers import axisymmetric, ellipse, shell, thick, two_loads

PAPERS = {module.NAME: module for module in (ellipse, axisymmetric, two_loads, thick, shell)}
