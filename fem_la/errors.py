"""What can go wrong, by whose fault."""

CROSSED = (
    "The lower bound came out above the upper one, so neither is shown. That is a fault in platebound: please report "
    "it, with the problem."
)


class ProblemError(ValueError):
    """Bad input. The message is one plain sentence that names the cause and the place."""


class CheckError(Exception):
    """The checker refused a mesh or a field: it proves nothing."""


class SolverError(Exception):
    """The cone solver returned nothing that could be checked."""
