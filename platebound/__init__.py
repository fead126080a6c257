"""Checked lower and upper bounds on the plastic collapse loads of plates.

The names in `__all__` are the public Python interface. Each is imported on first use, which keeps `--help` quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fem_la.errors import CheckError, ProblemError, SolverError
    from platebound.api import Interrupted, solve
    from platebound.certificate import verify
    from platebound.problem import Problem, load
    from platebound.result import Result

__all__ = ["CheckError", "Interrupted", "Problem", "ProblemError", "Result", "SolverError", "load", "solve", "verify"]

_HOMES = {
    **dict.fromkeys(("CheckError", "ProblemError", "SolverError"), "fem_la.errors"),
    **dict.fromkeys(("Interrupted", "solve"), "platebound.api"),
    **dict.fromkeys(("Problem", "load"), "platebound.problem"),
    "Result": "platebound.result",
    "verify": "platebound.certificate",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("platebound")
    if name not in _HOMES:
        raise AttributeError(f"module 'platebound' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
