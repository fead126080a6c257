"""Niepostyn's ellipse and his general outline."""

import math

import numpy as np
import pytest

from analytic import ellipse

# Recomputed apart from this package, to six decimals.
NO_HOGGING = {
    **{1: 6, 0.9: 5.428078, 0.8: 4.912132, 0.7: 4.451927, 0.6: 4.047335, 0.5: 3.698459, 0.4: 3.405834},
    **{0.3: 3.170757, 0.284548: 3.139708, 0.25: 3.075535, 0.2: 2.995805, 0.15: 2.932205, 0.1: 2.885546},
    0.05: 2.856807,
}
BEST_ARC = {0.15: 2.913946, 0.1: 2.715993, 0.05: 2.459247}


@pytest.mark.parametrize(("beta", "load"), NO_HOGGING.items())
def test_loads(beta, load):
    solution = ellipse.solve(beta)
    assert solution.value == pytest.approx(load, rel=1e-6)
    assert solution.kind == ("exact" if beta > 0.28 else "upper")


@pytest.mark.parametrize(("beta", "load"), BEST_ARC.items())
def test_best_arc(beta, load):
    arc = ellipse.best_arc(beta)
    assert arc.value == pytest.approx(load, rel=1e-6)
    assert math.hypot(math.cos(arc.t1) - arc.centre, beta * math.sin(arc.t1)) == pytest.approx(arc.radius)
    assert arc.ray_feet([arc.t1, math.pi / 2]) == pytest.approx([arc.centre, 0], abs=1e-9)


@pytest.mark.parametrize("beta", [0.16, 0.25, 0.5])
def test_no_arc_gains_on_a_wider_ellipse(beta):
    assert ellipse.best_arc(beta) is None


def test_both_roots_of_the_papers_construction():
    first, second = ellipse.paper_arcs(0.2)
    assert (first.t1, first.centre, 0.2 * first.eta) == pytest.approx((0.252572, 0.574104, 0.280951), abs=5e-7)
    assert (first.value, second.value) == pytest.approx((3.0405, 5.7377), abs=5e-5)
    assert [len(ellipse.paper_arcs(beta)) for beta in (0.37, 0.38, 1.0)] == [2, 0, 0]


@pytest.mark.parametrize(("beta", "ratio"), [(0.001, 1), (0.01, 1), (0.07, 2.5), (0.3, 0.2), (0.5, 0), (1, 0)])
def test_every_upper_bound_is_above_the_lower_bound_and_fits_the_plate(beta, ratio):
    arcs = [arc for arc in (*ellipse.paper_arcs(beta, ratio), ellipse.best_arc(beta, ratio)) if arc]
    plain = ellipse.solve(beta, ratio)
    assert plain.value <= ellipse.single_cone(beta).value + 1e-9
    assert all(upper.value >= ellipse.lower_bound(beta).value - 1e-9 for upper in (plain, *arcs))
    for arc in arcs:
        t = np.linspace(0, arc.t1, 200)
        assert np.hypot(np.cos(t) - arc.centre, beta * np.sin(t)).min() >= arc.radius * (1 - 1e-9)


@pytest.mark.parametrize("ratio", [0.25, 3.0])
def test_the_label_changes_at_the_threshold(ratio):
    beta = ellipse.threshold(ratio)
    assert [ellipse.solve(beta * nudge, ratio).kind for nudge in (0.99999, 1.00001)] == ["upper", "exact"]


def test_the_circle_needs_no_hogging_strength():
    assert ellipse.solve(1.0, 0.0).kind == "exact"
    assert ellipse.solve_outline(ellipse.half_ellipses(2, 2, 2), 0.0).admissible


def test_the_series_is_right_to_fifth_order():
    solution, t = ellipse.solve(0.5), np.arccos([0.2, 0.1])
    error = ellipse.series_ridge(0.5, solution.eta, t) - solution.rays(t).x[:, 0]
    assert error[0] / error[1] == pytest.approx(2**7, rel=0.05)
    assert ellipse.series(0.5).value == pytest.approx(solution.value, rel=0.01)
    assert ellipse.series(0.5).kind == ellipse.approximation(0.5).kind == "estimate"


def test_the_fields_meet_the_edge_condition_and_equilibrium():
    solution, t = ellipse.solve(0.4), np.linspace(0, math.pi, 2001)
    field = solution.rays(t)
    ray = np.array([np.diff(field.x)[:, 0], np.diff(field.y)[:, 0]])
    ray /= np.hypot(*ray)
    normal = np.array([0.4 * np.cos(t), np.sin(t)])
    speed = np.hypot(*normal)
    cos = (ray * normal).sum(axis=0) / speed
    assert field.m_r[:, 1] * cos**2 + 1 - cos**2 == pytest.approx(0, abs=1e-9)
    assert -field.m_r.min() == pytest.approx(solution.hogging_needed, rel=1e-4)
    total_load = solution.value / 0.4**2 * math.pi * 0.4
    assert -2 * np.trapezoid(field.shear[:, 1] * cos * speed, t) == pytest.approx(total_load, rel=1e-6)


@pytest.mark.parametrize(
    "outline",
    [
        ellipse.half_ellipses(1, 1, 0.4),
        ellipse.half_ellipses(2, 1.2, 1),
        ellipse.circular_arcs([(1, 90), (2, 45)]),
    ],
)
def test_the_deflected_surface_gives_the_load_by_virtual_work(outline):
    solution, t = ellipse.solve_outline(outline), np.linspace(0, math.pi, 4001)
    field = solution.rays(t)
    (foot, x), y, ridge_w = field.x.T, field.y[:, 1], field.w[:, 0]
    # Each strip is a triangle on the edge and another on the ridge; a concave w dissipates ∮|∇w| ds.
    edge = np.hypot(np.diff(x), np.diff(y))
    middle = {name: (v[1:] + v[:-1]) / 2 for name, v in {"run": x - foot, "y": y, "w": ridge_w}.items()}
    height = (middle["run"] * np.diff(y) - middle["y"] * np.diff(x)) / edge
    volume = middle["w"] @ (edge * height / 6 - np.diff(foot) * middle["y"] / 3)
    assert (middle["w"] / height) @ edge / volume == pytest.approx(solution.value, rel=1e-6)
    # The ruled surface is developable only if each strip's plane holds the ridge too.
    slope = -middle["w"] / height * np.diff(y) / edge
    assert np.cumsum(slope * np.diff(foot)) == pytest.approx(ridge_w[1:] - ridge_w[0], abs=1e-5)
    assert solution.admissible


@pytest.mark.parametrize("beta", [0.01, 0.2, 0.6])
def test_the_general_equation_gives_the_ellipses_load(beta):
    def outline(t):
        return 7 + 3 * math.cos(t), 3 * beta * math.sin(t), -3 * math.sin(t), 3 * beta * math.cos(t)

    general, special = ellipse.solve_outline(outline), ellipse.solve(beta)
    assert general.value * (3 * beta) ** 2 == pytest.approx(special.value, rel=1e-8)
    assert general.hogging_needed == pytest.approx(special.hogging_needed, rel=1e-6)
    assert general.kind == special.kind


def test_a_ridge_on_the_short_axis_is_not_admissible():
    solution = ellipse.solve_outline(ellipse.half_ellipses(1, 1, 1.2))
    assert (solution.kind, solution.admissible) == ("estimate", False)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: ellipse.solve(1.5), "between 0.001 and 1"),
        (lambda: ellipse.solve(math.nan), "between 0.001 and 1"),
        (lambda: ellipse.best_arc(0.1, -1), "at least 0"),
        (lambda: ellipse.circular_arcs([(1, 200)]), "less than 180"),
        (lambda: ellipse.solve_outline(lambda t: (math.cos(t), 1 + math.sin(t), 0, 1)), "above the x axis"),
        (
            lambda: ellipse.solve_outline(lambda t: (math.cos(t), math.sin(t), -1, math.cos(t))),
            "right angles",
        ),
        (
            lambda: ellipse.solve_outline(lambda t: (2 * math.cos(t), math.sin(t), -math.sin(t), math.cos(t))),
            "deriv",
        ),
    ],
)
def test_bad_input(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
