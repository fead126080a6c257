"""Faults in geometry, and in the mesher's installation."""


class GeometryError(ValueError):
    """An outline that is no plate, or cannot be meshed; `place` is where, if known."""

    def __init__(self, message: str, place: tuple[float, float] | None = None) -> None:
        super().__init__(message)
        self.place = place


class MesherMissingError(OSError):
    """gmsh cannot be loaded; the message says how to install what it needs."""
