"""How much of each of some shapes is on a plate, with curves exact and the engine's own rule for what coincides."""

from collections.abc import Sequence

import numpy as np

from fem_la.errors import ProblemError
from meshes.arcs import Arcs
from meshes.arrangement import arrange
from meshes.arrays import Array, norm
from meshes.errors import GeometryError
from meshes.regions import area_and_centroid, contains
from meshes.shapes import Shape

_MAX_LOOKUPS, _MAX_TESTS = 20_000_000, 40_000_000


class Overlay:
    """`borders` are the outline and then the holes. Raises `GeometryError` where lines cannot be told apart."""

    def __init__(self, borders: Sequence[Shape], shapes: Sequence[Shape]) -> None:
        self._origin, self._length = borders[0].anchor, borders[0].radius
        near = [s for s in (*borders, *shapes) if norm(s.anchor - self._origin) < 1.1 * (self._length + s.radius)]
        for shape in near:
            if not 1e-6 < shape.radius / self._length < 1e6:
                size = "small" if shape.radius < self._length else "large"
                raise GeometryError(f"has a shape that is too {size} beside it", tuple(shape.anchor))
        self._arcs = {shape: shape.placed(self._origin, self._length) for shape in near}
        stops = np.cumsum([len(arcs) for arcs in self._arcs.values()])
        self._runs = {s: range(stop - len(s.arcs), stop) for s, stop in zip(self._arcs, stops, strict=True)}
        try:
            self._cut = arrange(Arcs.join(list(self._arcs.values())))
            self._require_bounded_work()
            self._within = {s: self._cut.sides_within(arcs, self._runs[s]) for s, arcs in self._arcs.items()}
        except GeometryError as error:
            place = error.place and tuple(self._origin + self._length * np.array(error.place))
            raise GeometryError(str(error), place) from None
        self._plate = self._within[borders[0]].copy()
        for hole in filter(self._within.__contains__, borders[1:]):
            self._plate &= ~self._within[hole]
        if not self._plate.any():
            raise ProblemError("The holes leave nothing of the plate.")

    def _require_bounded_work(self) -> None:
        cut = self._cut
        tests = (len(arcs) * len(cut.in_doubt(arcs, self._runs[shape])) for shape, arcs in self._arcs.items())
        if len(cut.pieces) * len(self._arcs) > _MAX_LOOKUPS or sum(tests) > _MAX_TESTS:
            raise GeometryError(f"is too intricate: {len(self._arcs):,} shapes cut it into {len(cut.pieces):,} pieces")

    def _border(self, sides: Array) -> Arcs:
        chosen = sides[:, 0] != sides[:, 1]
        return self._cut.pieces[chosen].reversed(sides[chosen, 1])

    def area(self, shape: Shape) -> float:
        """Of the part of it that is plate."""
        if shape not in self._within or not (sides := self._within[shape] & self._plate).any():
            return 0.0
        return area_and_centroid(self._border(sides))[0] * self._length**2

    def meets_outline(self, shape: Shape) -> bool:
        """Whether some stretch of its outline is on the plate."""
        return shape in self._runs and bool(self._plate[self._cut.sources(self._runs[shape])[1]].any())

    def holds(self, points: Array) -> Array:
        """Whether each point is on the plate, or its edge."""
        border, scaled = self._border(self._plate), ((points - self._origin) / self._length).clip(-9, 9)
        return contains(border, scaled) | np.isin(np.arange(len(points)), border.near(scaled)[0])
