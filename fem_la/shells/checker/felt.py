"""The force beside which a residual is felt. The sum of the loads will not do: one on a support may be of any size."""

import numpy as np
from scipy.spatial import ConvexHull

from fem_la.checker.bodies import allowed_planes
from fem_la.checker.tipping import least_motions
from fem_la.shells.model.bands import Bands
from fem_la.shells.model.sector import Sector
from fem_la.shells.model.shell import AreaLoad, Bearing, ContourLoad, Ring
from meshes.arrays import Array, cross, norm

# Of the loads: less work than this on a unit motion is rounding.
_NO_WORK = 1e-13
# Loads that balance this closely on a motion that nothing resists are taken to balance exactly.
_BALANCED = 4e-15


def least_part(bands: Bands, factors: Array, gauge: float) -> float:
    """Per radian, in the user's units: the least of the loads times their `factors`, and the strengths times `gauge`.

    A plan with corners is taken as the circle within it.
    """
    shell, radii = bands.shell, bands.fraction * bands.shell.radius
    areas = np.diff(radii**2) / 2
    strengths = [*shell.moments, *shell.hoop_moments, shell.crushing * bands.lengths.sum()]
    strengths += [ring.force * lever for ring in shell.rings for lever in (1.0, abs(ring.depth) / shell.radius)]
    strengths += [bed.strength * (areas @ bands.between(bed.start, bed.end, bed.name)) for bed in shell.beds]
    for each in shell.supports:
        strengths += [limit * each.at * shell.radius for limit in (each.down, each.up, each.outward, each.inward)]
    parts = [gauge * strength for strength in strengths]
    for load in shell.loads:
        if isinstance(load, ContourLoad):
            sizes = [part * load.at * shell.radius for part in (load.down, load.outward)]
        elif not isinstance(load, AreaLoad):
            sizes = [load.force / (2 * np.pi)]
        elif load.weight:
            sizes = [load.intensity * float(bands.lengths @ (radii[1:] + radii[:-1]) / 2)]
        else:
            sizes = [load.intensity * float(areas @ bands.between(load.start, load.end, load.name))]
        parts += [abs(size * factors[int(load.dead)]) for size in sizes]
    least = float(min((part for part in parts if part > 0), default=np.inf))
    # A hinge is only as long as its contour.
    hinge = gauge * min(filter(None, shell.moments), default=np.inf) * bands.fraction[bands.fraction > 0][0]
    return float(min(hinge, least if min(shell.moments) else least * _least_lever(bands)))


def _least_lever(bands: Bands) -> float:
    """About free hinges any band may move alone. So this is the least of: a band's run; the share of the plan
    between two stated positions; and the height of a ring, side support or side load above another, or above a contour.
    """
    shell = bands.shell
    acting = [(ring, ring.depth) for ring in shell.rings if ring.spread_from is None]
    levels = [bands.height[bands.contour(ring.at, ring.name)] - depth for ring, depth in acting]
    levels += [bands.height[bands.contour(each.at, each.name)] for each in shell.bearings if each.inward + each.outward]
    levels += list(bands.height[bands.line_load[:, 1].any(axis=1)])
    steps = abs(np.subtract.outer(levels, np.append(levels, bands.height))) / shell.radius
    levers = np.concatenate([steps.ravel(), np.diff(bands.fraction)])
    shares = np.diff(np.union1d(bands.fraction[[0, -1]], bands.stated) ** 2)
    return float(levers[levers > _BALANCED].min(initial=shares.min()))


def free_levers(bands: Bands, factors: Array, stretch: float = 1.0) -> float:
    """How far levers in series may magnify a residual, where a meridian with free hinges has no load to move.

    There it can clear every part, however weak, at no cost, and each part that it clears may be one more lever.
    `stretch` is as for `Bands.levers_in_series`.
    """
    shell, growth = bands.shell, 0.0
    if min(shell.moments):
        return 1.0
    spread = bands.vertical_load(bands.heading[:, 0]) * factors
    idle = ~spread.any(axis=1) | (bands.heading[:, 0] == 0)
    # Loads of both signs may balance on each band.
    signs = np.sign([*spread, *bands.line_load[:, 0] * factors, bands.crown_force * factors])
    stated = [np.sign(load.intensity * factors[int(load.dead)]) for load in shell.loads if isinstance(load, AreaLoad)]
    idle |= {-1, 1} <= {*signs.ravel(), *stated} or (bands.line_load[:, 1] * factors).any()
    holds: list[Bearing | Ring] = [each for each in shell.bearings if each.down + each.up + each.outward + each.inward]
    holds += [ring for ring in shell.rings if ring.spread_from is None and ring.force]
    held = np.unique([bands.contour(each.at, each.name) for each in holds]).astype(int)
    count = (np.append(idle, True) & np.append(True, idle))[held].sum() + (idle & (bands.bed > 0)).any()
    for ring in (ring for ring in shell.rings if ring.spread_from is not None and ring.force):
        own = np.flatnonzero(bands.ring_shares(ring))
        within = idle & (own[0] <= np.arange(len(bands))) & (np.arange(len(bands)) <= own[-1])
        # With no depth, it holds a sloping band still.
        count += max((within & (bands.heading[:, 1] == 0)).sum(), within.any())
        growth += abs(np.diff(bands.height)) @ within / abs(ring.depth) if ring.depth else 0.0
    size = stretch * (1 + np.ptp(bands.height) / shell.radius)
    lever = size / (min(_least_lever(bands), bands.least_arm) * min(bands.least_fold, 1.0))
    # One of them is counted in the `least_part`.
    return float(np.exp(min(growth + max(count - 1, 0) * np.log(lever), 200.0)))


def sliding_levers(bands: Bands, sector: Sector) -> float:
    """The same round a plan with corners, where the ridges open and close freely and each face may slide along itself.

    A ridge does not slip, which fixes the ratio of the slides beside it. Where those all but close up, that is a lever.
    """
    shell, spokes = bands.shell, sector.points / norm(sector.points)[:, None]
    if shell.crushing or shell.edge.holds_slope or any(ring.force for ring in shell.rings):
        return 1.0
    sines = np.array([cross(sector.normals, ends) for ends in (spokes[:-1], spokes[1:])])
    # A side that is square to its ridge passes nothing on.
    passes = abs(sines) > _NO_WORK
    logs = np.append(0.0, np.cumsum((np.log(abs(np.where(passes, sines, 1.0))) * [[-1], [1]]).T))
    misfit = abs(np.prod(np.sign(sines)) - np.exp(logs[-1].clip(-200, 200))) if passes.all() else 0.0
    closing = misfit if sector.copies == 1 and misfit > _NO_WORK else 1.0
    return float(np.exp(min(np.ptp(logs) + abs(logs[-1]), 200.0)) / min(closing, 1.0))


def firmness(strains: Array, limits: Array, works: Array, gross: float, most: float) -> float:
    """The least, over the meridian's unit motions as one body, of what resists one plus the loads' work on it.

    It is small for a seesaw that the hoops hardly hold. `strains` (n, 3) are those of each force within `limits`, and
    `works` (3, 2) the live and dead loads', on sinking, spreading and turning. `gross` is the sum of the loads' sizes.
    All the parts together hold with no more than `most`, as a hinge may give way in their stead.
    """
    most = min(most / gross, 1.0)
    strains, sizes = np.where(abs(strains) > _NO_WORK, strains, 0.0), (abs(limits) / gross).clip(max=most)
    strains = np.concatenate([-strains, strains, works.T / gross, -works.T / gross])
    sizes, loads = np.append(sizes.T, np.ones(4)), np.arange(len(strains)) >= len(strains) - 4
    strains, sizes, loads = (each[strains.any(axis=1) & (sizes > 0)] for each in (strains, sizes, loads))
    rows = strains * sizes[:, None]
    # A motion that nothing resists or drives either way would leave the rows no hull.
    idle = allowed_planes(strains, _BALANCED)
    motions, values = least_motions(np.concatenate([rows, idle, -idle]))
    least = float(len(values) > 0)
    for number in np.argsort(values):
        if values[number] < least and (strains @ motions[number]).max(initial=0) > _BALANCED:
            felt, farthest = (rows @ motions[number]).clip(0), (strains[~loads] @ motions[number]).max(initial=0)
            least = min(least, felt[loads].sum() + min(felt[~loads].sum(), most * farthest))
    return float(gross * max(least, 1e-100))


def steadiness(bands: Bands, works: Array, gross: float) -> float:
    """The least work that the live or the dead loads do as the whole shell rises, sinks or tips off its supports.

    `works` (3, 2) are theirs on w = 1, x and y, with lengths in radii, and `gross` is the sum of their sizes.
    """
    shell = bands.shell
    pushing = [each.at for each in shell.bearings if each.down] + [bed.end for bed in shell.beds if bed.strength]
    pulling = [each.at for each in shell.bearings if each.up]
    if pushing and pulling:
        return np.inf
    motions = np.eye(3)[:1]
    if shell.corners is not None:
        sides = np.roll(ConvexHull(shell.corners / shell.radius).equations, 1, axis=1)
        tilts = sides * [max(pushing + pulling, default=1.0), 1.0, 1.0]
        motions = np.vstack([motions, tilts * shell.radius / (2 * abs(shell.corners).max())])
    felt = abs(motions @ works).max(axis=1)
    return float(felt[felt > _NO_WORK * gross].min(initial=np.inf))
