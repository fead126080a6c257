"""The exact curves and points on each layer of a DXF drawing's model space, seen in plan."""

import io
import logging
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import ezdxf
import numpy as np
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from meshes import shapes
from meshes.arcs import Arcs
from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.importers.cells import parsing
from meshes.shapes import Shape

BINARY_MARK = b"AutoCAD Binary DXF"
MAX_ENTITIES = 200_000
MAX_CURVES = 20_000
_DEEPEST = 30
_CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "LWPOLYLINE", "POLYLINE")
# These could be part of an outline, so leaving them out would be a guess. All else is annotation.
_INEXACT = ("SPLINE", "HELIX", "MLINE", "REGION", "3DFACE", "3DSOLID", "BODY", "MESH")

logging.getLogger("ezdxf").addHandler(logging.NullHandler())


@dataclass(frozen=True, eq=False)
class Stroke:
    shape: Shape
    closed: bool


@dataclass(eq=False)
class Layer:
    """Each entity comes with the 3 × 3 matrix that carries its block's plan to the drawing's."""

    hidden: bool = False
    curves: list[tuple[Any, Array]] = field(default_factory=list)
    marks: list[tuple[Any, Array]] = field(default_factory=list)

    def strokes(self, name: str) -> list[Stroke]:
        with parsing("a DXF drawing"):
            return [stroke for entity, matrix in self.curves if (stroke := _stroke(entity, matrix, name))]

    def points(self) -> Array:
        with parsing("a DXF drawing"):
            return np.array([(matrix @ [*entity.dxf.location.vec2, 1])[:2] for entity, matrix in self.marks])

    def size(self) -> int:
        return sum(max(len(entity), 1) if "POLYLINE" in entity.dxftype() else 1 for entity, _ in self.curves)


def read_layers(content: str | bytes) -> dict[str, Layer]:
    """The layers that hold curves or points, with blocks expanded. `content` is text, or a binary DXF."""
    with parsing("a DXF drawing"):
        if isinstance(content, bytes):
            document = Drawing.load(binary_tags_loader(content))
        else:
            document = ezdxf.read(io.StringIO("\n".join(line.rstrip(" \t") for line in content.split("\n"))))
        if _count(document.modelspace(), {}, 0) > MAX_ENTITIES:
            raise GeometryError(f"has more than {MAX_ENTITIES:,} entities, counting those in its blocks")
        hidden = {layer.dxf.name.lower() for layer in document.layers if layer.is_off() or layer.is_frozen()}
        layers, spelling = defaultdict[str, Layer](Layer), dict[str, str]()

        def collect(entities: Iterable[Any], matrix: Array, inherited: str) -> None:
            for entity in entities:
                kind, name = entity.dxftype(), inherited if entity.dxf.layer == "0" else entity.dxf.layer
                if entity.dxf.get("invisible", 0):
                    continue
                if kind == "INSERT":
                    for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                        placing = np.array(list(copy.matrix44().rows())).T[np.ix_([0, 1, 3], [0, 1, 3])]
                        collect(entity.block(), matrix @ placing, name)
                elif kind in (*_CURVES, *_INEXACT, "POINT"):
                    layer = layers[spelling.setdefault(name.lower(), ezdxf.decode_dxf_unicode(name))]
                    layer.hidden = name.lower() in hidden or name.lower() == "defpoints"
                    (layer.marks if kind == "POINT" else layer.curves).append((entity, matrix))

        collect(document.modelspace(), np.eye(3), "0")
        return dict(layers)


def _count(entities: Iterable[Any], known: dict[str, int], depth: int) -> int:
    if depth > _DEEPEST:
        raise GeometryError("has a block that contains itself")
    total = 0
    for entity in entities:
        if entity.dxftype() == "INSERT":
            if entity.dxf.name not in known:
                if entity.block() is None:
                    raise GeometryError(f"inserts the block '{entity.dxf.name}', which it does not define")
                known[entity.dxf.name] = _count(entity.block(), known, depth + 1)
            copies = max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1)
            total += copies * (1 + known[entity.dxf.name])
        else:
            total += 1
    return total


def _stroke(entity: Any, matrix: Array, layer: str) -> Stroke | None:
    """None for an entity of no length."""
    kind, given = entity.dxftype(), entity.dxf
    if kind in _INEXACT or (kind == "POLYLINE" and given.flags & (4 | 16 | 64)):
        name = "spline" if kind == "SPLINE" or (kind == "POLYLINE" and given.flags & 4) else f"{kind} entity"
        points = [*getattr(entity, "fit_points", []), *getattr(entity, "control_points", [])]
        points = list(entity.points()) if kind == "POLYLINE" else points
        place = " at ({:.10g}, {:.10g})".format(*(matrix @ [*tuple(points[0])[:2], 1])[:2]) if points else ""
        raise GeometryError(
            f"has a {name} on layer '{layer}'{place}; redraw it with lines and arcs, or leave its layer out of 'layers'"
        )
    if kind == "LINE":
        start, end = (matrix[:2] @ [*point.vec2, 1] for point in (given.start, given.end))
        line = Shape(start, Arcs.lines(np.zeros((1, 2)), (end - start)[None]), np.zeros(1, int))
        return Stroke(line, False) if (start != end).any() else None
    if kind == "ELLIPSE":
        axes = np.array([given.major_axis.vec2, entity.minor_axis.vec2]).T
        return _conic(matrix, np.array(given.center.vec2), axes, given.start_param, given.end_param)
    if not (kind == "POLYLINE" and entity.is_3d_polyline):
        # These entities have axes of their own: an extrusion of (0, 0, −1) mirrors x.
        axes = entity.ocs()
        if abs(axes.uz.z) < 1 - 1e-9:
            raise GeometryError(f"has a {kind} on layer '{layer}' that does not lie in the x-y plane")
        matrix = matrix @ np.array([[axes.ux.x, axes.uy.x, 0], [axes.ux.y, axes.uy.y, 0], [0, 0, 1]])
    if kind in ("ARC", "CIRCLE"):
        angles = np.radians([given.start_angle, given.end_angle] if kind == "ARC" else [0, 360])
        return _conic(matrix, np.array(given.center.vec2), abs(given.radius) * np.eye(2), *angles)
    if kind == "LWPOLYLINE":
        return _polyline(matrix, list(entity.get_points("xyb")), entity.closed)
    return _polyline(matrix, [(*v.dxf.location.vec2, v.dxf.bulge) for v in entity.vertices], entity.is_closed)


def _conic(matrix: Array, centre: Array, axes: Array, first: float, last: float) -> Stroke | None:
    if first == last or not axes.any():
        return None
    sweep = (last - first) % (2 * np.pi)
    # Files hold 2π to as few as six decimals.
    closed = min(sweep, 2 * np.pi - sweep) < 1e-6 and abs(last - first) > np.pi
    arcs = shapes.unit_circle_arcs(first, 2 * np.pi if closed else sweep).mapped(axes)
    return _placed(Shape(centre, arcs, np.zeros(len(arcs), int)), matrix, closed)


def _polyline(matrix: Array, vertices: list[tuple[float, float, float]], closed: bool) -> Stroke | None:
    if len({vertex[:2] for vertex in vertices}) < 2:
        return None
    points = [list(vertex if vertex[2] else vertex[:2]) for vertex in vertices + vertices[: int(closed)]]
    return _placed(shapes.path(points), matrix, closed)


def _placed(shape: Shape, matrix: Array, closed: bool) -> Stroke:
    anchor, arcs = matrix[:2] @ [*shape.anchor, 1], shape.arcs.mapped(matrix[:2, :2])
    if (abs(arcs.weight - np.cos(arcs.turn / 2)) > 1e-9).any():
        # An ellipse must be cut where it turns sharply, which `path` does.
        points = np.column_stack([arcs.start, arcs.control, arcs.weight]).tolist()
        gentle = shapes.path([*points, arcs.end[-1].tolist()])
        anchor, arcs = anchor + gentle.anchor, gentle.arcs
    return Stroke(Shape(anchor, arcs, np.zeros(len(arcs), int)), closed)
