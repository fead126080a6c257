"""Pressures in scaled units: the part that polynomial moments balance exactly, and the rough rest."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from fem_la.model.problem import Pressure
from fem_la.model.units import Units
from meshes.arcs import Arcs
from meshes.arrays import EPSILON, Array, cross, dot, gauss, norm
from meshes.mesh import Mesh

# Higher even powers of r would need moments of too high a degree.
_EXACT_POWERS = (0, 2, 4)
# The last panel beside the origin adds about its width cubed, which is then below rounding.
_HALVINGS = 19


@dataclass(frozen=True, eq=False)
class ScaledPressure:
    """gradient · x + Σ radial[k] r^k about `origin`; `case` is 0 if live and 1 if dead."""

    case: int
    origin: Array
    gradient: Array
    radial: Array

    @classmethod
    def of(cls, load: Pressure, units: Units) -> "ScaledPressure":
        unit = units.case(load.dead, 2).sum()
        radial = unit * np.array(load.radial) * units.length ** np.arange(len(load.radial))
        gradient, origin = unit * units.length * np.array(load.gradient), units.scaled(load.origin)
        radial[0] -= gradient @ origin
        return cls(int(load.dead), origin, gradient, radial)

    @property
    def rough(self) -> Array:
        """The coefficients of the powers of r that are not balanced exactly."""
        return np.where(np.isin(np.arange(len(self.radial)), _EXACT_POWERS), 0.0, self.radial)

    @property
    def degree(self) -> int:
        """Of the polynomial that stands for this pressure in a triangle."""
        exact = np.flatnonzero(self.radial - self.rough).max(initial=0)
        return int(max(exact, self.gradient.any() or self.rough.any()))

    def at(self, points: Array, exact_part: bool = False) -> Array:
        radial = self.radial - self.rough if exact_part else self.radial
        return dot(points, self.gradient) + polynomial.polyval(norm(points - self.origin), radial)


@dataclass(frozen=True, eq=False)
class LinearStandIn:
    """For a rough pressure in each triangle: a linear one with the same resultant and moments, by corner values.

    The difference does at most `reserve` ∫|κ| of work on any deflection; `doubt` is for the rounding
    of the resultants. docs/method.md has the proof.
    """

    corner_values: Array
    reserve: Array
    doubt: Array


def linear_stand_in(load: ScaledPressure, mesh: Mesh, elements: Array) -> LinearStandIn:
    apex, bases, gradients = mesh.corners[elements, 0], mesh.bases[elements], mesh.gradients[elements]
    r, r_weights = gauss(3)
    s, s_weights = gauss(12)
    spoke = (bases.start - apex)[:, None] + bases.offsets(s)
    weights = np.einsum("r,ns->nrs", r * r_weights, cross(spoke, bases.velocity(s)) * s_weights)
    shapes = np.eye(3)[0] + np.einsum("r,nsi,nci->nrsc", r, spoke, gradients)
    mass = np.einsum("nrs,nrsa,nrsb->nab", weights, shapes, shapes)
    moments, rounding = _moments(load, mesh, elements)
    values = np.linalg.solve(mass, moments[..., None])[..., 0]

    hull = np.concatenate([mesh.corners[elements], bases.control[:, None]], axis=1)
    linear = np.column_stack([values, values[:, 0] + np.einsum("nc,nci,ni->n", values, gradients, hull[:, 3] - apex)])
    return LinearStandIn(values, _misfit(load, hull, linear) * _poincare(mesh, elements) ** 2, 10 * rounding)


def _moments(load: ScaledPressure, mesh: Mesh, elements: Array) -> tuple[Array, Array]:
    """∫ rough pressure × each barycentric coordinate, and what rounding may leave in them, as far sides cancel.

    For f homogeneous of degree d about the origin, ∫ f dA = ∮ f x × dx / (d + 2). That never samples the cusp
    of r itself, as a side through the origin adds nothing.
    """
    halves = 3 * elements[:, None] + np.arange(3)
    edges = mesh.edges.of_side[elements]
    sides = mesh.edge_arcs[edges.ravel()].reversed((mesh.edges.halves[edges, 0] != halves).ravel())
    nearest, distance = sides.closest(np.tile(load.origin, (len(sides), 1)))
    near, sums = distance < norm(sides.chord), np.zeros((len(sides), 3))
    for some, halvings in ((near, _HALVINGS), (~near, 1)):
        sums[some] = _along(load, sides[some], nearest[some], halvings)
    total, first = np.split(sums.reshape(-1, 3, 3).sum(axis=1), [1], axis=1)
    about_apex = first + total * (load.origin - mesh.corners[elements, 0])
    radii, gradients = (
        norm(sides.at(np.linspace(0, 1, 3)) - load.origin).reshape(-1, 9).max(axis=1),
        mesh.gradients[elements],
    )
    gross = polynomial.polyval(radii, abs(load.rough)) * radii * norm(mesh.side_vectors[elements]).sum(axis=1)
    rounding = EPSILON * gross * (1 + radii * norm(gradients).sum(axis=1))
    return np.outer(total, np.eye(3)[0]) + np.einsum("nci,ni->nc", gradients, about_apex), rounding


def _along(load: ScaledPressure, sides: Arcs, nearest: Array, halvings: int) -> Array:
    """Each side's part of the resultant, and of its two moments about the origin.

    The panels halve towards the parameter `nearest` to the origin. None is then longer than its distance from the
    cusp of r, and on such a panel Gauss's rule is right to rounding.
    """
    t, weights = gauss(16)
    cuts = np.append(0.0, 0.5 ** np.arange(halvings, -1, -1))
    t, weights = (cuts[:-1, None] + np.diff(cuts)[:, None] * t).ravel(), np.outer(np.diff(cuts), weights).ravel()
    spans = np.column_stack([-nearest, 1 - nearest])
    t, weights = nearest[:, None] + np.kron(spans, t), np.kron(abs(spans), weights)
    points, powers = sides.at(t) - load.origin, np.arange(len(load.radial))
    swept = cross(points, sides.velocity(t)) * weights
    total, first = (polynomial.polyval(norm(points), load.rough / (powers + more)) * swept for more in (2, 3))
    return np.column_stack([total.sum(axis=1), np.einsum("np,npi->ni", first, points)])


def _misfit(load: ScaledPressure, hull: Array, linear: Array) -> Array:
    """A bound on |rough pressure − a linear function| over the convex hull of points where that takes `linear`.

    Each r^k is convex, so it lies above its tangent plane, and farthest above at a corner of the hull.
    """
    offset = hull - load.origin
    centre = offset[:, :3].mean(axis=1, keepdims=True)
    radius, powers = np.maximum(norm(centre), 1e-300)[..., None], np.arange(1, len(load.radial))
    along = dot(offset - centre, centre / radius)[..., None]
    tangent = radius**powers + powers * radius ** (powers - 1) * along
    excess, rough = norm(offset)[..., None] ** powers - tangent, load.rough[1:]
    base = tangent @ rough - linear
    return np.maximum(base + excess @ np.maximum(rough, 0), excess @ np.maximum(-rough, 0) - base).max(axis=1)


def _poincare(mesh: Mesh, elements: Array) -> Array:
    """ρ such that ∫|u − mean| ≤ ρ ∫|∇u| on each triangle, from the one-dimensional bounds along and across spokes."""
    apex, bases = mesh.corners[elements, 0], mesh.bases[elements]
    first, middle, last = bases.start - apex, bases.control - apex, bases.end - apex
    reach = np.max([norm(first), norm(middle), norm(last)], axis=0)
    # Bernstein coefficients of the numerators of the velocity and of the Jacobian, whose denominators are equal.
    speed = [2 * bases.weight * norm(middle - first), norm(last - first), 2 * bases.weight * norm(last - middle)]
    swept = [2 * bases.weight * cross(first, middle), cross(first, last), 2 * bases.weight * cross(middle, last)]
    twice_area = np.max(swept, axis=0) / np.minimum(bases.weight, 1) ** 2
    return 0.385 * reach + twice_area / 2 * np.max(speed / np.maximum(swept, 1e-6 * twice_area), axis=0)
