"""The papers' semi-analytic solutions, a subpackage per paper.

Import the one you need: `ellipse`, `axisymmetric`, `two_loads`, `thick` or `shell`. Sagging moments and
downward loads are positive. Every result is a `CollapseLoad`, which says how it stands to the truth.
"""

from analytic._load import CollapseLoad, Kind

__all__ = ["CollapseLoad", "Kind"]
