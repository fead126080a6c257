"""Load cases, and the combinations that factor them."""

import unicodedata
from collections.abc import Mapping
from typing import Any

from fem_la.errors import ProblemError
from fem_la.model.problem import Problem
from platebound.reading.textfile import printable
from platebound.reading.vocabulary.names import MAX_NAME, own_name
from platebound.reading.vocabulary.table import Table, shown

MAX_COMBINATIONS = 100
_MOST_LISTED = 8


def _spelt(name: object) -> str:
    """An accent may be typed as one character or as two."""
    return unicodedata.normalize("NFC", str(name).strip())


def cases_of(tables: dict[str, Any]) -> dict[str, str]:
    """The case of each load that has one, by the load's name."""
    cases = {}
    for table in Table(tables, "").tables("load"):
        if "case" in table:
            given = table.get("case")
            if type(given) not in (str, int) or not 0 < len(str(given).strip()) <= MAX_NAME:
                table.fail(f"'case' must be a name in quotes, of 1 to {MAX_NAME} characters, not {shown(given)}")
            cases[table.name] = _spelt(given)
    return cases


def factors_of(tables: dict[str, Any]) -> dict[str, dict[str, float]]:
    """Each combination's factor on each of its cases."""
    known, found = list(dict.fromkeys(cases_of(tables).values())), dict[str, dict[str, float]]()
    combinations = Table(tables, "").tables("combination")
    if len(combinations) > MAX_COMBINATIONS:
        raise ProblemError(f"The problem has {len(combinations):,} combinations, over the limit of {MAX_COMBINATIONS}.")
    for number, table in enumerate(combinations, start=1):
        given, name = table.get("factors"), own_name(table.values) or f"combination {number}"
        if name in found:
            raise ProblemError(f"Two combinations are named '{name}'; give each its own name.")
        if not isinstance(given, Mapping) or not given:
            table.fail(f"'factors' must be a table of cases such as {{ G = 1.35, Q = 1.5 }}, not {shown(given)}")
        found[name] = {}
        for key, factor in given.items():
            if (case := _spelt(key)) not in known or case in found[name]:
                fault = "is given twice" if case in known else f"is that of no load; {_listed('case', known)}"
                table.fail(f"the case {shown(case)} {fault}")
            found[name][case] = table.checked(printable(case), factor)
    return found


def _listed(what: str, names: list[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED)
    return f"the {what}s are {', '.join(map(shown, names[:_MOST_LISTED]))}{more}" if names else f"there is no {what}"


def read_combinations(tables: dict[str, Any], model: Problem) -> dict[str, Problem]:
    """The problem under each combination. A load with no case is in all of them, as it is."""
    cases = cases_of(tables)
    return {
        name: model.factored({load: factors.get(case, 0.0) for load, case in cases.items()})
        for name, factors in factors_of(tables).items()
    }


def unused_cases(tables: dict[str, Any]) -> list[str]:
    """Notes on cases that the combinations leave out, or that none combines."""
    cases, combinations = list(dict.fromkeys(cases_of(tables).values())), factors_of(tables).values()
    if not combinations:
        return ["There is no [[combination]], so the loads of all the cases act together, as they are."] * (
            len(cases) > 1
        )
    unused = [case for case in cases if not any(case in factors for factors in combinations)]
    return [
        f"The case {shown(case)} is in no combination, so its loads are left out." for case in unused[:_MOST_LISTED]
    ]


def only_combination(tables: dict[str, Any], wanted: str) -> dict[str, Any]:
    """The tables without the other combinations."""
    names = list(factors_of(tables))
    found = [name for name in names if _spelt(name) == _spelt(wanted)] or [
        n for n in names if n.casefold() == str(wanted).casefold()
    ]
    if len(found) != 1:
        raise ProblemError(f"The problem has no combination {shown(wanted)}; {_listed('combination', names)}.")
    table = Table(tables, "").tables("combination")[names.index(found[0])]
    return tables | {"combination": [{"name": found[0], "factors": table.get("factors")}]}
