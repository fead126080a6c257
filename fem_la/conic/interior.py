"""A primal-dual interior-point method on the normal equations, with Mehrotra's predictor and corrector."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem_la.conic import cones
from fem_la.conic.cones import Scaling
from fem_la.conic.normal_equations import NormalEquations
from fem_la.conic.presolve import reduction_of
from fem_la.conic.program import ConeProgram, Solution
from meshes.arrays import Array

_MOST_ITERATIONS, _MOST_REFINEMENTS = 90, 20
# Iterations in which the gap must fall by a third.
_PATIENCE = 7
_TOWARDS_BOUNDARY = 0.96
# A variable in no cone is tied to its last value, by this share of what holds one that is well within its cone.
_LOOSENESS = 0.01
# Below this duality gap for each row of the cones, the factor's rounding spoils a predictor that is not refined.
_NOISY = 2e-10


@dataclass(eq=False)
class _Point:
    """The objective x₀, the other variables, the equations' multipliers, the cones' entries and their multipliers."""

    x0: float
    x: Array
    y: Array
    s: Array
    z: Array


class _Newton:
    """Steps from one point. Their `s` and `z` are scaled, by W⁻¹ and by W."""

    def __init__(self, system: NormalEquations, at: _Point, looseness: float, tolerance: float) -> None:
        self.system, self.at, self.tolerance = system, at, tolerance
        self.scalings = [Scaling.of(s, z) for s, z in zip(system.by_size(at.s), system.by_size(at.z), strict=True)]
        self.centre = np.concatenate([(each.unit * each.size).ravel() for each in self.scalings])
        system.factorise(self.scalings, looseness)
        self.off_equations = system.target - system.A @ at.x - system.load * at.x0
        self.off_cones = at.s - system.G @ at.x - system.reserve * at.x0 - system.offset
        self.off_cones *= abs(self.off_cones).max() > 1e-13
        self.off_scaled = self.each(Scaling.solve, self.off_cones)
        # x₀ is in every equation, so it is kept out of the sparse factor.
        self.reserve = self.each(Scaling.solve, system.reserve)
        self.pull = system.Gt @ self.each(Scaling.solve, self.reserve)
        x, y = self._held(-system.load, -self.reserve)
        self.unit = np.concatenate([[1], x, y])
        self.stiffness = system.load @ y - self.pull @ x - self.reserve @ self.reserve

    def each(self, apply: Callable[[Scaling, Array], Array], vector: Array) -> Array:
        if not vector.any():
            return np.zeros(len(vector))
        parts = zip(self.scalings, self.system.by_size(vector), strict=True)
        return np.concatenate([apply(scaling, part).ravel() for scaling, part in parts])

    def _held(self, equations: Array, aim: Array) -> tuple[Array, Array]:
        """With x₀ held: x and y such that A x = `equations` and Aᵀ y + Gᵀ W⁻¹ (`aim` − W⁻¹ G x) = 0."""
        system, x = self.system, np.zeros(len(self.at.x))
        if aim.any():
            x = system.in_groups(system.Gt @ self.each(Scaling.solve, aim))
            equations = equations - system.A @ x
        if not equations.any():
            return x, np.zeros(len(equations))
        y = system.factor.solve(equations)
        return x + system.in_groups(system.At @ y), y

    def _solved(self, equations: Array, aim: Array, cost: float) -> Array:
        """The same with x₀ free, at that cost: x₀, x and y in one vector."""
        x, y = self._held(equations, aim)
        cost -= self.system.load @ y - self.pull @ x + self.reserve @ aim
        return np.concatenate([[0], x, y]) + cost / self.stiffness * self.unit

    def _refined(self, found: Array) -> Array:
        """By conjugate residuals: near the optimum the factor is all but singular, in the mechanism's direction."""

        def effect_of(change: Array) -> Array:
            return self.system.A @ change[1 : 1 + len(self.at.x)] + self.system.load * change[0]

        left, earlier = self.off_equations - effect_of(found), list[tuple[Array, Array]]()
        while len(earlier) < _MOST_REFINEMENTS and abs(left).max() > self.tolerance:
            change = self._solved(left, np.zeros(len(self.centre)), 0.0)
            effect = effect_of(change)
            for other, its_effect in earlier:
                change, effect = change - (its_effect @ effect) * other, effect - (its_effect @ effect) * its_effect
            size = np.linalg.norm(effect)
            earlier.append((change / size, effect / size))
            share = effect @ left / size**2
            found, left = found + share * change, left - share * effect
            if abs(share) * size < 0.3 * np.linalg.norm(left):
                break
        return found

    def step(self, aim: Array | None = None) -> _Point:
        """The step that removes every residual, and after which the scaled z is `aim` less the step in s.

        With no aim it heads roughly for the optimum, which from a feasible point needs no solve of its own.
        """
        if aim is None:
            matters = abs(self.off_equations).max() > 100 * self.tolerance
            found, aim = self._solved(self.off_equations * matters, self.off_scaled, -1.0), np.zeros(len(self.centre))
            found = self._refined(found) if self.centre @ self.centre < _NOISY * len(self.centre) else found
        else:
            found = self._refined(self._solved(self.off_equations, aim + self.off_scaled, -1.0))
        x, y = np.split(found[1:], [len(self.at.x)])
        s = self.each(Scaling.solve, self.system.G @ x) + found[0] * self.reserve - self.off_scaled
        return _Point(found[0], x, y - self.at.y, s, aim - s - self.centre)

    def reach(self, step: _Point) -> Array:
        """The multiples of the step, primal and dual, at which it meets the cones' boundary."""
        nearest = [
            np.max(
                [scaling.approach(part) for scaling, part in zip(self.scalings, self.system.by_size(v), strict=True)]
            )
            for v in (step.s, step.z)
        ]
        return 1 / np.maximum(nearest, 0.1)

    def taken(self, step: _Point, primal: float, dual: float) -> _Point:
        at, system = self.at, self.system
        return _Point(
            at.x0 + primal * step.x0,
            at.x + primal * step.x,
            at.y + dual * step.y,
            at.s + primal * (system.G @ step.x + system.reserve * step.x0 - self.off_cones),
            at.z + dual * self.each(Scaling.solve, step.z),
        )


def _start(system: NormalEquations, identity: Array) -> _Point:
    """No moments, which is feasible if the fixed loads are a multiple of the scaled ones and no strength is zero."""
    x0 = float(system.load @ system.target / max(system.load @ system.load, 1e-300))
    s = system.offset + system.reserve * x0
    for part in system.by_size(s):
        depth = cones.depth(part)
        part[0] += np.where(depth < 0.05, 0.5 - depth, 0)
    return _Point(x0, np.zeros(len(system.order)), np.zeros(len(system.load)), s, 10 * identity / identity.sum())


def interior_point(
    program: ConeProgram, accuracy: float, foresight: float, should_stop: Callable[[], bool]
) -> Solution:
    """The last iterate, however the iterations end. It does not tell an unbounded program from a hard one.

    The solution's `early` multipliers are from where the relative duality gap first fell below `foresight`.
    """
    reduction = reduction_of(program)
    system = NormalEquations(reduction.program)
    identity = np.zeros(len(system.offset))
    for part in system.by_size(identity):
        part[0] = 1
    at, count, gaps, early = _start(system, identity), identity.sum(), list[float](), None
    # The shares that are left of the first residuals, primal and dual.
    left = np.array([abs(at.s - system.offset).max() + abs(system.target - system.load * at.x0).max(), 1.0])
    with np.errstate(all="ignore"):
        while len(gaps) < _MOST_ITERATIONS and abs(at.x0) < 1e7 and not should_stop():
            gap, goal = float(at.s @ at.z), accuracy * max(abs(at.x0), 1e-3)
            closed = gap <= goal and left[1] < 1e-2
            # A measure of progress, which falls with the gap and with the residuals.
            gaps.append(max(gap, goal) * (1 + 1e3 * left.sum()) ** 0.5 * max(left[0], 1e-12) ** 0.1)
            if (closed and left[0] < 1e-12) or (len(gaps) > 3 * _PATIENCE and gaps[-1] > gaps[-_PATIENCE] / 1.5):
                break
            try:
                newton = _Newton(system, at, _LOOSENESS * gap / count, 1e-10 + 1e-6 * min(gap, 0.1))
            except (ArithmeticError, np.linalg.LinAlgError):
                break
            aim = gap / count * identity
            # Once the gap is closed, centring steps remove what is left of the residuals.
            if not closed:
                step = newton.step()
                primal, dual = newton.reach(step).clip(max=1)
                predicted = (newton.centre + primal * step.s) @ (newton.centre + dual * step.z)
                aim *= np.clip(max((predicted / gap) ** 2, goal / 2 / gap), 0, 1)
                for part, s, z in zip(*map(system.by_size, (aim, step.s, step.z)), strict=True):
                    part -= cones.product(s, z)
            step = newton.step(newton.each(Scaling.quotient, aim))
            lengths = (_TOWARDS_BOUNDARY * newton.reach(step)).clip(max=1)
            if not lengths.max() > 1e-3:
                break
            at, left = newton.taken(step, *lengths), left * (1 - lengths)
            early = early or (at if gap <= foresight * abs(at.x0) else None)

    def multipliers(point: _Point) -> Array:
        return reduction.multipliers(point.y, point.z[np.argsort(system.row_order)])

    x = np.full(1 + len(at.x), at.x0)
    x[1 + system.order] = at.x
    dual_value = float(system.offset @ at.z - system.target @ at.y)
    return Solution(reduction.basis @ x + reduction.shift, multipliers(at), dual_value, early=multipliers(early or at))
