"""Which face of the Johansen yield condition the moments lie on, place by place."""

from enum import IntEnum

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy.ndimage import gaussian_filter

from fem_la.criteria.base import mohr
from meshes.arrays import Array
from platebound.api import Result

# A lower bound stays a little inside the yield surface, and its mechanism never quite stands still.
AT_YIELD = 0.98
STILL = 0.002
# In pixels.
_BLUR = 2.5


class Regime(IntEnum):
    AT_REST = 0
    BELOW_YIELD = 1
    PARABOLIC = 2
    ISOTROPIC = 3
    HYPERBOLIC = 4


_LEGEND = {
    Regime.AT_REST: ("#e4e4e4", "at rest"),
    Regime.BELOW_YIELD: ("#fbf7ea", "below yield"),
    Regime.PARABOLIC: ("#f3c27b", "parabolic: one moment at yield"),
    Regime.ISOTROPIC: ("#c83c00", "isotropic: M1 = M2 = m"),
    Regime.HYPERBOLIC: ("#0064aa", "hyperbolic: M1 = m, M2 = −m'"),
}


def regimes_at(result: Result, points: Array, hogging: float) -> Array:
    """For a sagging strength of 1. NaN off the plate."""
    (mean, radius), deflection = mohr(result.moments(points)), result.deflection(points)
    sags, hogs = mean + radius >= AT_YIELD, mean - radius <= -AT_YIELD * hogging
    # Beside a support everything is nearly still, so the plate is at rest only where it is also flat.
    step = 1e-4 * np.eye(2)
    slope = np.hypot(*(np.nan_to_num(result.deflection(points + offset) - deflection) for offset in step)) / 1e-4
    tests = {
        Regime.AT_REST: (abs(deflection) < STILL) & (slope < 25 * STILL),
        Regime.HYPERBOLIC: sags & hogs,
        Regime.ISOTROPIC: mean - radius >= AT_YIELD,
        Regime.PARABOLIC: sags | hogs,
    }
    return np.where(np.isnan(deflection), np.nan, np.select(list(tests.values()), list(tests), Regime.BELOW_YIELD))


def draw_regimes(axes: Axes, result: Result, hogging: float, x: Array, y: Array) -> None:
    found = regimes_at(result, np.stack(np.meshgrid(x, y), axis=-1), hogging)
    # A moment that the load does not fix varies from triangle to triangle, so the commonest regime nearby is shown.
    votes = [gaussian_filter(1.0 * (found == regime), _BLUR) for regime in Regime]
    regimes = np.where(np.isnan(found), np.nan, np.argmax(votes, axis=0))
    colours = ListedColormap([colour for colour, _ in _LEGEND.values()])
    axes.pcolormesh(x, y, regimes, cmap=colours, vmin=-0.5, vmax=len(Regime) - 0.5)
    axes.set_aspect("equal")
    axes.tick_params(labelsize=7)
    axes.spines[:].set_visible(False)


def add_regime_legend(figure: Figure) -> None:
    handles = [Patch(facecolor=colour, edgecolor="grey", lw=0.3, label=label) for colour, label in _LEGEND.values()]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False, fontsize=8)
