"""The checker against meshes of some other plate."""

from dataclasses import replace

import numpy as np
import pytest
from plates import box, circle, disc, force, meshed_plan_of, plan_of, square

from fem_la.checker.tiling import onto_mesh
from fem_la.errors import CheckError
from meshes.refine import bisect


def without_a_triangle(mesh):
    return replace(mesh, triangles=np.delete(mesh.triangles, np.argmin(abs(mesh.corners).max(axis=(1, 2))), axis=0))


def with_a_triangle_twice(mesh):
    return replace(mesh, triangles=np.vstack([mesh.triangles, mesh.triangles[:1]]))


def two_layers(mesh):
    triangles = np.vstack([mesh.triangles, mesh.triangles + len(mesh.nodes)])
    return replace(mesh, nodes=np.vstack([mesh.nodes, mesh.nodes]), triangles=triangles)


def with_a_crack(mesh):
    node, triangles = np.argmin(np.hypot(*mesh.nodes.T)), mesh.triangles.copy()
    triangles[tuple(np.argwhere(triangles == node)[0])] = len(mesh.nodes)
    return replace(mesh, nodes=np.vstack([mesh.nodes, mesh.nodes[node]]), triangles=triangles)


def with_a_hanging_node(mesh):
    edge = np.argmax(mesh.edges.interior)
    finer = bisect(mesh, np.arange(len(mesh.edges)) == edge)
    coarse = mesh.edges.triangles[edge, 0]
    return replace(
        finer.mesh, triangles=np.vstack([finer.mesh.triangles[finer.parent != coarse], mesh.triangles[coarse]])
    )


def folded(mesh):
    nodes = mesh.nodes.copy()
    nodes[np.argmin(np.hypot(*nodes.T))] += 0.6
    return replace(mesh, nodes=nodes)


def clockwise(mesh):
    return replace(mesh, triangles=mesh.triangles[:, ::-1])


def slightly_small(mesh):
    return replace(mesh, nodes=mesh.nodes * (1 - 1e-7))


def with_an_edge_node_pulled_in(mesh):
    nodes = mesh.nodes.copy()
    nodes[4] *= 1 - 1e-7
    return replace(mesh, nodes=nodes)


@pytest.mark.parametrize(
    "spoil",
    [
        without_a_triangle,
        with_a_triangle_twice,
        two_layers,
        with_a_crack,
        with_a_hanging_node,
        folded,
        clockwise,
        slightly_small,
        with_an_edge_node_pulled_in,
    ],
)
def test_a_mesh_that_does_not_tile_the_plate(spoil):
    meshed = meshed_plan_of(square(), count=60)
    with pytest.raises(CheckError, match="mesh"):
        onto_mesh(meshed.plan, spoil(meshed.mesh))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda mesh: replace(mesh, bent=mesh.bent[:0], control=mesh.control[:0], weight=mesh.weight[:0]),
        lambda mesh: replace(mesh, weight=np.ones(len(mesh.bent))),
    ],
    ids=["a polygon", "parabolas"],
)
def test_a_disc_is_not_tiled_by_nearly_the_right_arcs(spoil):
    meshed = meshed_plan_of(disc())
    with pytest.raises(CheckError, match="boundary"):
        onto_mesh(meshed.plan, spoil(meshed.mesh))


@pytest.mark.parametrize(
    "more",
    [
        {"hole": [circle(0.01)]},
        {"zone": [box(0.31, 0.27, m=2)]},
        {"support": [{"at": [0.11, 0.07]}]},
        {
            "support": [
                {"path": [[-0.5, -0.5], [0.5, 0.5, 0.1], [0.5, -0.5]]},
                {"path": [[-0.5, -0.5, 0.1], [0.5, 0.5]]},
            ]
        },
        {"load": [force(1, 0.11, 0.07)]},
        {"load": [box(0.3, 3, pressure=1)]},
    ],
    ids=["hole", "zone", "column", "wall", "force", "patch"],
)
def test_a_mesh_that_ignores_a_feature(more):
    with pytest.raises(CheckError, match="mesh"):
        onto_mesh(plan_of(square() | more), meshed_plan_of(square()).mesh)
