"""What the two papers on circular plates share: radii from the command line, and a plot of profiles."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from analytic import axisymmetric, thick

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def listed_radii(text: str | None, inner_radius: float) -> NDArray[np.float64]:
    if text is None:
        return np.linspace(inner_radius, 1.0, 11)
    try:
        return np.array([float(word) for word in text.split(",")])
    except ValueError:
        raise ValueError(f"--radii takes numbers such as 0.5,0.75,1, not {text!r}.") from None


def draw_profiles(figure: "Figure", solution: axisymmetric.Solution | thick.Solution, boss: bool, a: float) -> None:
    profile = solution.profile(np.linspace(a, 1.0, 801))
    forces, motion = figure.subplots(1, 2, sharex=True)
    forces.plot(profile.r, profile.m_r, label="radial moment $M_r/M_0$")
    forces.plot(profile.r, profile.m_theta, label=r"hoop moment $M_\theta/M_0$")
    r, w = profile.r, profile.w
    if isinstance(profile, thick.Profile):
        forces.plot(r, profile.shear, "--", label="shear $Q/Q_0$")
        # A thick plate may slip past the boss and past a clamp.
        r, w = np.r_[0, a, r, 1], np.r_[1, 1, w, 0]
    elif boss:
        r, w = np.r_[0, r], np.r_[w[0], w]
    forces.legend()
    forces.set(title="Forces at collapse", xlim=(0 if a < 0.75 else 1 - 1.2 * (1 - a), 1 + 0.01 * (1 - a)))
    motion.plot(r, w, color="black")
    motion.set(title="Mechanism", ylabel="deflection rate, downwards")
    motion.invert_yaxis()
    for axes in (forces, motion):
        axes.set_xlabel("radius / outer radius")
        axes.axhline(0, color="0.6", linewidth=0.8)
        if boss:
            axes.axvspan(0, a, color="0.9")
