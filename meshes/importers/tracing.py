"""Writing a sketch's loops and paths as the fewest points, in the form that `meshes.shapes` reads."""

from collections.abc import Sequence

import numpy as np
import shapely

from meshes.arcs import Arcs
from meshes.arrays import Array, cross, dot, norm, rightward
from meshes.importers.sketch import Sketch
from meshes.importers.walks import paths_of

# Of the file's size. Single precision, and the seven digits of many text files, stay within this.
STRAIGHT = 1e-6
_SAME_CIRCLE = 1e-11


class Tracer:
    """`uses` are the sets of pieces that will be traced or told apart. Lines that they share are traced alike."""

    def __init__(self, sketch: Sketch, uses: Sequence[Array]) -> None:
        self.sketch = sketch
        role = np.zeros(len(sketch.ends), np.int64)
        for pieces in uses:
            role[pieces] = role.max() + 1 + np.unique(role[pieces], return_inverse=True)[1]
        pieces = np.flatnonzero(role)
        steps = np.concatenate([2 * pieces, 2 * pieces + 1])
        steps = steps[np.argsort(sketch.ends.flat[steps], kind="stable")]
        node = sketch.ends.flat[steps]
        self.needed = np.bincount(node, minlength=len(sketch.nodes)) != 2
        pairs = steps[~self.needed[node]].reshape(-1, 2)
        self.needed[sketch.ends.flat[pairs[:, 0]]] = (role[pairs[:, 0] // 2] != role[pairs[:, 1] // 2]) | ~_run_on(
            self._arcs(pairs[:, 0]), self._arcs(pairs[:, 1])
        )
        self._keep_slow_bends(pieces[~sketch.arcs.curved[pieces]])

    def _arcs(self, steps: Array) -> Arcs:
        return self.sketch.arcs[steps // 2].reversed(steps % 2 == 1)

    def _keep_slow_bends(self, straight: Array) -> None:
        """Many turns, each too slight to count, can add up to a curve."""
        ends, nodes = self.sketch.ends, self.sketch.nodes
        for path in paths_of(ends, straight, self.needed):
            if len(path) > 1:
                chain = ends.flat[np.append(path, path[-1] ^ 1)]
                line = shapely.simplify(shapely.linestrings(*nodes[chain].T, chain), STRAIGHT, preserve_topology=False)
                self.needed[shapely.get_coordinates(line, include_z=True)[:, 2].astype(int)] = True

    def trace(self, steps: Array, closed: bool) -> tuple[list[list[float]], Array]:
        """The points, and the first piece of the side that leaves each."""
        frame, starts = self.sketch.frame, self.needed[self.sketch.ends.flat[steps]]
        if closed:
            steps, starts = (np.roll(values, -np.argmax(starts)) for values in (steps, starts))
        arcs, starts[0] = self._arcs(steps), True
        # No bulge describes a whole circle, so a side ends after half of one.
        turned = np.cumsum(abs(arcs.turn)) - abs(arcs.turn)
        halves = (turned - np.maximum.accumulate(turned * starts) + 1e-9) // np.pi
        first = np.flatnonzero(starts | (np.diff(halves, prepend=0) > 0))
        bulges, sides = np.tan(np.add.reduceat(arcs.turn, first) / 4), arcs[first]
        points = frame.restored(sides.start).tolist()
        for side in np.flatnonzero(sides.curved):
            if np.isfinite(_centres(sides[side : side + 1])).all():
                points[side].append(float(f"{bulges[side]:.14g}"))
            else:
                points[side] += [*frame.restored(sides.control[side]).tolist(), float(sides.weight[side])]
        return points + ([] if closed else [frame.restored(arcs.end[-1]).tolist()]), steps[first] // 2

    def circle(self, steps: Array) -> tuple[list[float], float] | None:
        """The centre and radius of a loop that is one circle."""
        arcs, frame = self._arcs(steps), self.sketch.frame
        centres = _centres(arcs)
        if not np.ptp(centres, axis=0).max() <= _SAME_CIRCLE:
            return None
        centre = centres.mean(axis=0)
        return frame.restored(centre).tolist(), float(frame.rounded(norm(arcs.start - centre).mean() * frame.size))


def _run_on(first: Arcs, second: Arcs) -> Array:
    """Whether pairs of arcs that leave one node make one straight line, or one circle."""
    a, b = first.chord, second.chord
    in_line = (abs(cross(a, b)) <= STRAIGHT * norm(a - b)) & (dot(a, b) < 0) & ~first.curved & ~second.curved
    return in_line | (norm(_centres(first) - _centres(second)) <= _SAME_CIRCLE)


def _centres(arcs: Arcs) -> Array:
    """NaN for any arc that is not circular."""
    legs, half = (norm(arcs.control - arcs.start), norm(arcs.end - arcs.control)), arcs.turn / 2
    misfit = abs(legs[0] - legs[1]) + abs(arcs.weight - np.cos(half)) * legs[0]
    tangent = np.where(arcs.curved & (misfit <= 1e-13) & (abs(half) > 1e-12), np.tan(half), np.nan)
    return (arcs.start + arcs.end - rightward(arcs.chord) / tangent[:, None]) / 2
