"""Estimates and bounds for the ellipse that need no integration."""

import math

import numpy as np
from numpy.typing import ArrayLike

from analytic._load import CollapseLoad
from analytic._numerics import Array, root
from analytic.ellipse._abel import require_ellipse


def approximation(beta: float) -> CollapseLoad:
    """Niepostyn (1972), (4.9): the load if ζ were ζ0 cos t."""
    require_ellipse(beta)
    return CollapseLoad(6 / (math.sqrt(3 + beta**2) - beta) ** 2, "estimate", "Niepostyn (1972), (4.9)")


def series_ridge(beta: float, eta: float, t: ArrayLike) -> Array:
    """ζ(t) from three terms of Niepostyn (1972), (4.10), with the last term corrected."""
    require_ellipse(beta)
    e, k2_eta2, cos = eta**2 - 1, (1 - beta**2) * eta**2, np.cos(np.asarray(t, dtype=float))
    third = e**2 / 2 + 2 * e - k2_eta2
    fifth = 4 * e**3 + 15 * e**2 + 32 * e - 8 * k2_eta2 * (eta**2 + 1)
    return e / 2 * cos + third * cos**3 / 6 + fifth * cos**5 / 120


def series(beta: float) -> CollapseLoad:
    """The load at which the series (4.10) meets the apex condition (4.6)."""
    require_ellipse(beta)
    eta = root(lambda eta: float(series_ridge(beta, eta, 0.0)) - (1 - beta * eta), 0.9, 2.0)
    return CollapseLoad(6 / eta**2, "estimate", "Niepostyn (1972), (4.10)")


def lower_bound(beta: float) -> CollapseLoad:
    """2 + 4β², whatever the hogging strength.

    It is carried by M/M0 = (1 − x²/a² − y²/b²) I + b² v⊗v with v = (−y/b², x/a²), whose principal values
    1 − x²/a² − y²/b² and 1 − (1 − β²)x²/a² both lie between 0 and 1.
    """
    require_ellipse(beta)
    return CollapseLoad(2 + 4 * beta**2, "lower", "quadratic moment field")


def single_cone(beta: float) -> CollapseLoad:
    """3(1 + β²), from one cone with its apex at the centre, whatever the hogging strength."""
    require_ellipse(beta)
    return CollapseLoad(3 * (1 + beta**2), "upper", "single cone")
