"""A spline as lines and conics: exactly where it is made of them, and otherwise as few as stay close to it."""

from itertools import groupby, pairwise

import numpy as np
from scipy.interpolate import BSpline

from meshes.arcs import Arcs
from meshes.arrays import Array, cross, dot, norm
from meshes.errors import GeometryError
from meshes.importers.cells import expect

# Of the spline's size.
FIT, _EXACT = 2e-4, 1e-9
_SAMPLES = 17

# A control point and a weight, or None for a line, and the distance from the spline.
Fit = tuple[tuple[Array, float] | None, float]


def conics_of(control: Array, weights: Array, knots: Array, degree: int) -> tuple[Arcs, float]:
    """The arcs, and their greatest distance from the spline, which is 0 if they are exact."""
    expect(1 <= degree <= 25 and (weights > 0).all() and np.isfinite(control).all())
    curve = _Curve(BSpline(knots, np.column_stack([control * weights[:, None], weights]), degree))
    breaks = np.unique(knots[degree : len(knots) - degree])
    size = float(np.ptp(curve.at(np.linspace(breaks[:-1], breaks[1:], 9).ravel()), axis=0).max())
    spans = [(first, last, curve.fit(first, last, 1, _EXACT * size)) for first, last in pairwise(breaks)]
    parts, error = list[tuple[float, float, Fit]](), 0.0
    for exact, run in groupby(spans, key=lambda span: span[2][1] <= _EXACT * size):
        listed = list(run)
        if not exact:
            listed = curve.approximated(np.array([listed[0][0], *(span[1] for span in listed)]), FIT * size)
            error = max(error, *(fit[1] for _, _, fit in listed))
        parts += listed
    corners = curve.at(np.array([parts[0][0], *(last for _, last, _ in parts)]))
    arcs = Arcs.lines(corners[:-1], corners[1:])
    for number, (_, _, (bend, _)) in enumerate(parts):
        if bend:
            arcs.control[number], arcs.weight[number], arcs.curved[number] = *bend, True
    return arcs[norm(arcs.chord) > _EXACT * size], error


class _Curve:
    def __init__(self, homogeneous: BSpline) -> None:
        self.homogeneous = homogeneous

    def at(self, t: Array) -> Array:
        points = self.homogeneous(t)
        return points[:, :2] / points[:, 2:]

    def fit(self, first: float, last: float, spans: int, straight: float) -> Fit:
        """The chord if it is within `straight`, or else the best conic with the same ends and tangents."""
        points = self.at(np.linspace(first, last, _SAMPLES * spans + 16))
        chord, offsets = points[-1] - points[0], points[1:-1] - points[0]
        along = (dot(offsets, chord) / max(chord @ chord, 1e-300)).clip(0, 1)
        sag = float(norm(offsets - along[:, None] * chord).max())
        if sag <= straight:
            return None, sag
        # At a knot the spline may have a corner, so the last tangent is taken just before it.
        ends = np.array([first, np.nextafter(last, first)])
        values, slopes = self.homogeneous(ends), self.homogeneous(ends, 1)
        leave, arrive = slopes[:, :2] * values[:, 2:] - values[:, :2] * slopes[:, 2:]
        turn = cross(leave, arrive)
        if not (turn * cross(chord, arrive) > 0 and turn * cross(leave, chord) > 0):
            return None, sag
        corner = leave * cross(chord, arrive) / turn
        # In the control triangle's coordinates (a, b, c) a conic is b² = k a c, where k is 4 × its weight².
        gradients = np.linalg.inv(np.array([corner, chord]))
        b, c = (offsets @ gradients).T
        a = 1 - b - c
        k = (b * b * a * c).sum() / ((a * c) ** 2).sum()
        if not (min(a.min(), b.min(), c.min()) > -1e-9 and 1e-3 < k < 1e3):
            return None, sag
        slope = np.column_stack([2 * b + k * c, k * (c - a)]) @ gradients.T
        return (points[0] + corner, float(np.sqrt(k) / 2)), float((abs(b * b - k * a * c) / norm(slope)).max())

    def approximated(self, breaks: Array, reach: float) -> list[tuple[float, float, Fit]]:
        """Each part is made as long as it can be, on a grid of 64 steps in each span."""
        grid = np.append(np.linspace(breaks[:-1], breaks[1:], 64, endpoint=False).T, breaks[-1])
        parts, start = [], 0
        while start < len(grid) - 1:
            good, bad, best = start, len(grid), None
            while bad - good > 1:
                end = (good + bad) // 2 if bad < len(grid) else min(2 * good - start + 32, len(grid) - 1)
                # Halving it leaves gentle curves to the conics, which keep the outline smooth.
                fit = self.fit(grid[start], grid[end], 1 + (end - start) // 64, reach / 2)
                good, bad, best = (end, bad, fit) if fit[1] <= reach else (good, end, best)
            if best is None:
                raise GeometryError("has a spline that turns too sharply to be followed; redraw it with lines and arcs")
            parts.append((grid[start], grid[good], best))
            start = good
        return parts
