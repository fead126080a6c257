"""A small solution of sparse linear equations, in fractions. The proof does not rest on it."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import count
from typing import Any

from exact_checker.errors import require

# A pivot is at least this share of the largest term of its equation. The work is limited, by equation.
_LEAST_PIVOT, _MOST_WORK = 0.3, 500


def solve(
    equations: Sequence[tuple[Iterable[tuple[Any, Fraction]], Fraction]], size: Callable[[Any], float]
) -> Iterable[tuple[Any, Fraction]]:
    """Values with which each equation's terms (unknown, factor) cancel its constant. `size` is an unknown's scale.

    Pivots follow Markowitz (1957). An equation that contradicts the others is left unmet.
    """
    rows: list[dict[Any, Fraction]] = [{} for _ in equations]
    constants, users = [constant for _, constant in equations], defaultdict[Any, set[int]](set)

    work = 0

    def add(number: int, terms: Iterable[tuple[Any, Fraction]]) -> None:
        for unknown, factor in terms:
            rows[number][unknown] = rows[number].get(unknown, 0) + factor
            users[unknown].add(number)
            if not rows[number][unknown]:
                del rows[number][unknown]
                users[unknown].remove(number)

    def spend(terms: int, *numbers: Fraction) -> None:
        nonlocal work
        work += terms * (1 + max(number.denominator.bit_length() for number in numbers) // 1000) ** 2
        require(work <= _MOST_WORK * len(rows), "its moments take too long to balance exactly")

    def offer(number: int) -> None:
        sizes = {unknown: abs(float(factor)) * size(unknown) for unknown, factor in rows[number].items()}
        least, offers[number] = _LEAST_PIVOT * max(sizes.values(), default=0), next(clock)
        if sizes:
            pivot = min((each for each in sizes if sizes[each] >= least), key=lambda x: (len(users[x]), -sizes[x]))
            heapq.heappush(waiting, ((len(sizes) - 1) * (len(users[pivot]) - 1), offers[number], number, pivot))

    waiting: list[tuple[int, int, int, Any]] = []
    offers, clock, order = dict[int, int](), count(), []
    for number, (terms, _) in enumerate(equations):
        add(number, terms)
    for number in range(len(rows)):
        offer(number)
    while waiting:
        _, time, number, pivot = heapq.heappop(waiting)
        if offers[number] == time:
            order.append((number, pivot))
            for unknown in rows[number]:
                users[unknown].remove(number)
            changed = set(users[pivot])
            for other in changed:
                share = -rows[other][pivot] / rows[number][pivot]
                add(other, ((unknown, share * factor) for unknown, factor in rows[number].items()))
                constants[other] += share * constants[number]
                spend(len(rows[number]), share, constants[other])
            for other in sorted(changed.union(*(users[x] for x in rows[number] if len(users[x]) <= 2))):
                offer(other)
    values: dict[Any, Fraction] = {}
    for number, pivot in reversed(order):
        known = sum(factor * values[unknown] for unknown, factor in rows[number].items() if unknown in values)
        values[pivot] = -(constants[number] + known) / rows[number][pivot]
        spend(len(rows[number]), values[pivot])
    return values.items()
