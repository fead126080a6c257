"""Checked lower and upper bounds on the plastic collapse loads of plates.

The names in `__all__` are the public Python interface. Each is imported on first use, which keeps `--help` quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

from platebound.siblings import in_the_way

if TYPE_CHECKING:
    from fem_la.errors import CheckError, ProblemError, SolverError
    from platebound.api import Interrupted, Problem, Result, load, solve, verify

__all__ = ["CheckError", "Interrupted", "Problem", "ProblemError", "Result", "SolverError", "load", "solve", "verify"]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("platebound")
    if name not in __all__:
        raise AttributeError(f"module 'platebound' has no attribute '{name}'")
    if fault := in_the_way("fem_la", "meshes", "exact_checker"):
        raise ImportError(fault)
    return getattr(importlib.import_module("fem_la.errors" if name.endswith("Error") else "platebound.api"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
