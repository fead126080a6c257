"""Ready-made meridians, as points (fraction of the way to the edge, height above the edge)."""

import math

import numpy as np

from analytic._checks import require_between, require_finite, require_positive

Meridian = list[tuple[float, float]]


def cone(rise: float) -> Meridian:
    """A cone or, on a polygonal plan, a pyramid."""
    require_finite("The rise", rise)
    return [(0.0, rise), (1.0, 0.0)]


def paraboloid(rise: float, links: int = 200) -> Meridian:
    require_finite("The rise", rise)
    return [(x, rise * (1 - x * x)) for x in _fractions(links)]


def spherical_cap(rise: float, half_span: float, links: int = 200) -> Meridian:
    """A circular arc, up to a quadrant, in the section whose edge is `half_span` from the pole."""
    require_positive("The half span", half_span)
    require_between("A spherical cap's rise", rise, 1e-6 * half_span, half_span * (1 + 1e-6))
    opening = min(2 * math.atan2(rise, half_span), math.pi / 2)
    return [
        (
            math.sin(x * opening) / math.sin(opening),
            rise * (1 - (math.sin(x * opening / 2) / math.sin(opening / 2)) ** 2),
        )
        for x in _fractions(links)
    ]


def _fractions(links: int) -> list[float]:
    require_between("The number of links", links, 1, 2000)
    return np.linspace(0.0, 1.0, int(links) + 1).tolist()
