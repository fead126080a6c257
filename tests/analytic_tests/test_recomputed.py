"""Every number in the papers' tables, against a recomputation made apart from this package."""

import csv
import math
from collections import defaultdict
from functools import cache
from pathlib import Path

import pytest
from scipy.optimize import minimize_scalar

from analytic import axisymmetric, ellipse, thick, two_loads
from validation import printed

with (Path(__file__).parent / "data" / "recomputed.csv").open() as file:
    RECOMPUTED = {row["id"]: float(row["recomputed"]) for row in csv.DictReader(file) if row["recomputed"]}

LOAD = {"rel": 1e-6}
PROFILE = {"abs": 1e-5}
solve_plate = cache(axisymmetric.solve)
solve_thick = cache(thick.solve)


def expected(rows):
    return {row.id: RECOMPUTED[row.id] for row in rows}


def test_ellipse():
    def ridge_error(beta):
        approximate = 1 - beta * math.sqrt(6 / ellipse.approximation(beta).value)
        return 100 * abs(approximate / ellipse.solve(beta).ridge - 1)

    worst = minimize_scalar(lambda beta: -ridge_error(beta), bounds=(0.2, 0.6), method="bounded")
    arc = ellipse.paper_arcs(0.2)[1]
    computed = {
        "threshold": ellipse.threshold(),
        "approximation_error": -worst.fun,
        "t1": arc.t1,
        "zeta1": arc.centre,
        "r0": 0.2 * arc.eta,
    }
    rows = printed.ellipse_numbers()
    assert {row.id: computed[row.quantity] for row in rows} == pytest.approx(expected(rows), **LOAD)


@pytest.mark.parametrize("table", "1234567")
def test_axisymmetric_loads(table):
    rows = [row for row in printed.axisymmetric_numbers() if row.table == table and row.r is None]
    undefined = [row for row in rows if row.plate is None or (row.plate.central_force and row.quantity == "mu")]
    assert [row for row in rows if row.id not in RECOMPUTED] == undefined
    rows = [row for row in rows if row not in undefined]
    computed = {row.id: getattr(solve_plate(row.plate), row.quantity.replace("mu", "value")) for row in rows}
    assert computed
    assert computed == pytest.approx(expected(rows), **LOAD)


def test_axisymmetric_profiles():
    tables = defaultdict(list)
    for row in printed.axisymmetric_numbers():
        if row.r is not None:
            tables[row.plate].append(row)
    assert len(tables) == 10
    for plate, rows in tables.items():
        profile = solve_plate(plate).profile([row.r for row in rows])
        computed = {row.id: getattr(profile, row.quantity)[i] for i, row in enumerate(rows)}
        assert computed == pytest.approx(expected(rows), **PROFILE)


def test_two_loads():
    mechanisms = {"cones": two_loads.cone_mechanism, "cylinders": two_loads.cylinder_mechanism}
    for row in printed.two_loads_numbers():
        if row.quantity == "threshold":
            assert two_loads.threshold(row.hogging_ratio) == pytest.approx(RECOMPUTED[row.id], **LOAD)
            continue
        if row.mechanism == "complete":
            result = two_loads.solve(row.a, row.alpha, row.hogging_ratio)
        else:
            result = mechanisms[row.mechanism](row.a, row.alpha, None if row.x is None else math.pi / 2)
        if row.x is None:
            assert result.value == pytest.approx(RECOMPUTED[row.id], **LOAD), row.id
        else:
            assert result.deflection(row.x, 0) == pytest.approx(RECOMPUTED[row.id], **PROFILE), row.id


def test_thick():
    def compute(row):
        plate = axisymmetric.Plate(outer=row.edge, inner="boss", inner_radius=row.a, central_force=2 * math.pi)
        thin, with_shear = solve_plate(plate).value, solve_thick(row.a, row.t, row.edge).value
        if row.quantity == "difference":
            return 100 * (thin / with_shear - 1)
        return thin if row.quantity == "p_thin" else with_shear

    rows = [row for row in printed.thick_numbers() if row.id in RECOMPUTED]
    assert {row.id: compute(row) for row in rows} == pytest.approx(expected(rows), **LOAD)


def test_a_dash_in_the_thick_tables_means_punching():
    rows = [row for row in printed.thick_numbers() if row.quantity == "p"]
    punching = [row.id for row in rows if solve_thick(row.a, row.t, row.edge).punching]
    assert punching == [row.id for row in rows if row.value is None]
    assert len(punching) == 8


def test_printed_numbers_keep_their_digits():
    rows = {row.id: row for row in printed.axisymmetric_numbers()}
    decimal, closed_form = rows["axisymmetric-t7-r1-a0.50-mu"], rows["axisymmetric-t4-r3-a0.00-T"]
    assert (decimal.value, decimal.rounding) == pytest.approx((42.833, 0.0005))
    assert (closed_form.value, closed_form.rounding) == (4 * math.pi / math.sqrt(3), 0)
