"""What every solver returns."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["exact", "upper", "lower", "estimate"]


@dataclass(frozen=True)
class CollapseLoad:
    """A load, whether it is the true collapse load, a bound on it or an estimate, and whose it is."""

    value: float
    kind: Kind
    source: str
