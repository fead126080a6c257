"""Shooting, root finding and quadrature, as the papers' solvers share them."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import ode, solve_ivp
from scipy.optimize import brentq, minimize_scalar

Array = NDArray[np.float64]
Slope = Callable[[float, float], float]

_ACCURACY = {"rtol": 1e-12, "atol": 1e-13}


def shoot(slope: Slope, initial: float, start: float, end: float) -> float:
    """y(end) for y' = slope(t, y), y(start) = initial."""
    integrator = ode(lambda t, y: slope(t, y.item())).set_integrator("dop853", nsteps=5000, **_ACCURACY)
    final = integrator.set_initial_value(initial, start).integrate(end)
    if not integrator.successful():
        raise ArithmeticError("The integration along the outline did not finish.")
    return float(final[0])


def trace(slope: Slope, initial: float, start: float, end: float, at: ArrayLike) -> Array:
    """The same solution at many points, held constant beyond either end. It costs several shots."""
    path = solve_ivp(lambda t, y: slope(t, y.item()), (start, end), [initial], "DOP853", dense_output=True, **_ACCURACY)
    if not path.success:
        raise ArithmeticError("The integration along the outline did not finish.")
    points = np.clip(np.asarray(at, dtype=float), min(start, end), max(start, end))
    return path.sol(points)[0] if points.size else points


def root(function: Callable[[float], float], low: float, high: float, tolerance: float = 0.0) -> float:
    """A root inside a bracket, to an absolute tolerance or else to what the integrations support."""
    tolerance = tolerance or 1e-13 * (abs(low) + abs(high))
    return float(brentq(function, low, high, xtol=tolerance, rtol=1e-11, maxiter=200))


def falling_root(function: Callable[[float], float], guess: float, step: float, tolerance: float = 0.0) -> float:
    """Where a function passes from positive to negative, found by growing strides from a guess."""
    function = cache(function)
    below_root = function(guess) > 0
    stride = step if below_root else -step
    for _ in range(60):
        beyond = guess + stride
        if (function(beyond) > 0) != below_root:
            return root(function, min(guess, beyond), max(guess, beyond), tolerance)
        guess, stride = beyond, 3 * stride
    raise ArithmeticError("The search for a root found no change of sign.")


def global_minimum(function: Callable[[float], float], grid: Array) -> tuple[float, float]:
    """The place and value of the least minimum: every dip of the sampled function is polished."""
    values = np.array([function(x) for x in grid])
    padded = np.concatenate([[np.inf], values, [np.inf]])
    best = (float(values.min()), float(grid[values.argmin()]))
    dips = np.flatnonzero((values < padded[:-2]) & (values <= padded[2:]))
    # Rounding makes a flat function all dips, so only the deepest few are worth the work.
    for i in dips[np.argsort(values[dips])][:4]:
        bounds = grid[max(i - 1, 0)], grid[min(i + 1, len(grid) - 1)]
        found = minimize_scalar(function, bounds=bounds, method="bounded", options={"xatol": 1e-9})
        if found.fun < best[0] - 1e-14 * abs(best[0]):
            best = (float(found.fun), float(found.x))
    return best[1], best[0]


def clustered_cells(start: float, end: float, count: int = 4000) -> tuple[Array, Array, Array]:
    """Ends, middles and weights of a midpoint rule that absorbs a 1/√ singularity at either end."""
    angle = np.linspace(0.0, np.pi, 2 * count + 1)
    points = start + (end - start) * np.sin(angle / 2) ** 2
    weights = (end - start) * np.sin(angle[1::2]) * np.sin(np.pi / (2 * count))
    return points[::2], points[1::2], weights
