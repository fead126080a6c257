"""Moments and mechanism at collapse: Sokół-Supel & Sawczuk (1977), (3.6) to (3.8)."""

import math
from dataclasses import dataclass

import numpy as np

from analytic._mises import half_width
from analytic._numerics import Array, clustered_cells
from analytic.axisymmetric._loading import Zone
from analytic.axisymmetric._plate import HELD, Plate
from analytic.axisymmetric._sweep import HINGE_SHEAR, INWARDS, OUTWARDS, Sweep


@dataclass(frozen=True, eq=False)
class Profile:
    """Moments over M0, and the deflection rate w scaled to a peak of 1 (downwards positive).

    Where the plate stays rigid the moments are one admissible field among many; in a boss they are NaN.
    """

    r: Array
    m_r: Array
    m_theta: Array
    w: Array


def collapse_profile(plate: Plate, zones: list[Zone], critical: list[Sweep], radii: Array) -> Profile:
    log_radii = np.log(np.maximum(radii, zones[0].start))
    m_r, branch = _admissible_moments(plate, zones, log_radii)
    w = np.zeros_like(radii)
    for sweep in critical:
        run = sweep.plastic_zones()
        here = (log_radii >= math.log(run[0].start)) & (log_radii <= math.log(run[-1].end))
        m_r[here] = _plastic_moments(sweep, log_radii[here])
        branch[here] = sweep.sign * sweep.direction
        outside = _share_of_drop_outside(sweep, run, radii)
        w += sweep.sign * sweep.direction * (outside if plate.outer in HELD else outside - 1)
    if not critical:
        w[radii == 0] = math.copysign(1.0, plate.central_force)
    m_theta = m_r / 2 + branch * half_width(m_r)
    in_boss = radii < plate.inner_radius
    m_r[in_boss] = m_theta[in_boss] = np.nan
    return Profile(radii, m_r, m_theta, w + 0.0)


def _admissible_moments(plate: Plate, zones: list[Zone], log_radii: Array) -> tuple[Array, Array]:
    """The lesser of the two greatest sweeps suits both edges, so it serves where the plate is rigid."""
    outwards, inwards = (Sweep(plate, zones, 1, way).moments(log_radii) for way in (OUTWARDS, INWARDS))
    return np.minimum(outwards, inwards), np.where(outwards <= inwards, 1.0, -1.0)


def _plastic_moments(sweep: Sweep, log_radii: Array) -> Array:
    """Two sweeps coincide where the plate yields; at each radius take the one in which errors decay."""
    own, opposite = sweep.moments(log_radii), sweep.opposite().moments(log_radii)
    return np.where(sweep.sign * own >= -sweep.direction * HINGE_SHEAR, own, opposite)


def _share_of_drop_outside(sweep: Sweep, run: list[Zone], radii: Array) -> Array:
    """The part of the change of w across a plastic annulus that lies outside each radius, from (3.8)."""
    cells = [clustered_cells(math.log(zone.start), math.log(zone.end)) for zone in run]
    ends = np.concatenate([cells[0][0][:1], *(cell[0][1:] for cell in cells)])
    middles, weights = (np.concatenate([cell[part] for cell in cells]) for part in (1, 2))
    m_r = _plastic_moments(sweep, middles)
    # d ln|r w'| / d ln r, from (3.6). The floor only acts within rounding of a hinge.
    growth = 0.5 + 0.75 * sweep.sign * sweep.direction * m_r / np.maximum(half_width(m_r), 1e-7)
    steps = growth * weights
    log_slope = np.cumsum(steps) - steps / 2
    slope = np.exp(log_slope - log_slope.max())
    outside = np.append(np.cumsum((slope * weights)[::-1])[::-1], 0.0)
    drop = np.interp(np.log(np.maximum(radii, run[0].start)), ends, outside)
    if sweep.plate.inner != "solid" or run[0] is not sweep.zones[0]:
        return drop / outside[0]
    # Inside the first zone w is a power of r, whose tail matters under a central force.
    power = max(growth[0], 1e-12)
    core = slope[0] / power
    drop += core * (1 - np.minimum(radii / run[0].start, 1.0) ** power)
    return drop / (outside[0] + core)
