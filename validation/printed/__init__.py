"""Every number that the papers print, misprints included, with the parameters of its plate.

The papers identify most rows by sketches that the scans have lost, so the parameters were inferred by
matching numbers. Akhvlediani (1970) prints none.
"""

from validation.printed._tables import (
    AxisymmetricNumber,
    EllipseNumber,
    PrintedNumber,
    ThickNumber,
    TwoLoadsNumber,
    axisymmetric_numbers,
    ellipse_numbers,
    thick_numbers,
    two_loads_numbers,
)

__all__ = [
    "AxisymmetricNumber",
    "EllipseNumber",
    "PrintedNumber",
    "ThickNumber",
    "TwoLoadsNumber",
    "axisymmetric_numbers",
    "ellipse_numbers",
    "thick_numbers",
    "two_loads_numbers",
]
