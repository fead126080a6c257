"""What can go wrong, by whose fault."""


class ProblemError(ValueError):
    """Bad input. The message is one plain sentence that names the cause and the place."""


class CheckError(Exception):
    """The checker refused a mesh or a field: it proves nothing."""


class SolverError(Exception):
    """The cone solver returned nothing that could be checked."""
