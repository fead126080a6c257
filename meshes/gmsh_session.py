"""Using gmsh quietly, from any thread, and leaving the process as it was found."""

import ctypes
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from meshes.errors import MesherMissingError

SYSTEM_PACKAGES = "libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1 libgomp1"
_FEDORA_PACKAGES = "mesa-libGLU mesa-libGL libXrender libXcursor libXft libXinerama libgomp"

# Every option that changes the mesh is set, since a caller's own session may have any values.
_OPTIONS = {
    **dict.fromkeys(("General.Terminal", "Mesh.MeshSizeExtendFromBoundary", "Mesh.MeshSizeFromPoints"), 0),
    **dict.fromkeys(("Mesh.MeshSizeMin", "Mesh.MeshSizeFromCurvature", "Mesh.ToleranceEdgeLength"), 0),
    **dict.fromkeys(("Mesh.RecombineAll", "Mesh.SubdivisionAlgorithm", "Mesh.OldInitialDelaunay2D"), 0),
    **dict.fromkeys(("Mesh.MeshOnlyVisible", "Mesh.MaxNumThreads1D", "Mesh.MaxNumThreads2D"), 0),
    **dict.fromkeys(("General.NumThreads", "Geometry.ScalingFactor", "Mesh.MeshSizeFactor", "Mesh.RandomSeed"), 1),
    **dict.fromkeys(("Mesh.ElementOrder", "Mesh.Smoothing", "Mesh.FirstNodeTag", "Mesh.Renumber"), 1),
    "General.AbortOnError": 2,
    "Geometry.Tolerance": 1e-8,
    "Mesh.Algorithm": 6,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.RandomFactor": 1e-9,
}

# gmsh's state is global.
_LOCK = threading.Lock()


def load() -> tuple[Any, Any]:
    """The modules gmsh and pygmsh, imported only when needed: they link to X11 and OpenGL."""
    try:
        import gmsh
        import pygmsh
    except OSError as error:
        raise MesherMissingError(
            f"gmsh needs system libraries that are missing ({error}); install them with "
            f"`sudo apt-get install {SYSTEM_PACKAGES}` (Debian, Ubuntu) "
            f"or `sudo dnf install {_FEDORA_PACKAGES}` (Fedora)."
        ) from None
    except ImportError as error:
        raise MesherMissingError(f"The mesher is not installed ({error}); run `pip install pygmsh`.") from None
    return gmsh, pygmsh


@contextmanager
def _signals_kept() -> Iterator[None]:
    """Starting gmsh resets signal actions. Python can restore them only in the main thread; libc can anywhere."""
    if os.name != "posix":
        yield
        return
    libc = ctypes.CDLL(None)
    numbers = [n for n in signal.Signals if n not in (signal.SIGKILL, signal.SIGSTOP)]
    saved = {number: ctypes.create_string_buffer(512) for number in numbers}
    saved = {number: action for number, action in saved.items() if libc.sigaction(number, None, action) == 0}
    try:
        yield
    finally:
        for number, action in saved.items():
            libc.sigaction(number, action, None)


@contextmanager
def _borrowed(gmsh: Any) -> Iterator[None]:
    """Puts back all that meshing changes in a caller's session."""
    options, model = {name: gmsh.option.getNumber(name) for name in _OPTIONS}, gmsh.model.getCurrent()
    corners = [[gmsh.option.getNumber(f"General.{end}{axis}") for axis in "XYZ"] for end in ("Min", "Max")]
    # gmsh's module keeps only the last size callback alive, and the caller's model would still call theirs.
    callbacks = {name: value for name, value in vars(gmsh).items() if name.startswith("api_callback")}
    try:
        yield
    finally:
        gmsh.model.remove()
        # The default size of elements follows the last model's bounding box, which cannot be set in any other way.
        gmsh.model.add("platebound")
        for corner in corners:
            gmsh.model.geo.addPoint(*corner)
        gmsh.model.geo.synchronize()
        gmsh.model.remove()
        gmsh.model.setCurrent(model)
        vars(gmsh).update(callbacks)
        for name, value in options.items():
            gmsh.option.setNumber(name, value)


@contextmanager
def _started(gmsh: Any) -> Iterator[None]:
    with _signals_kept():
        gmsh.initialize([], readConfigFiles=False, interruptible=False)
    try:
        yield
    finally:
        with _signals_kept():
            gmsh.finalize()


@contextmanager
def geometry() -> Iterator[tuple[Any, Any]]:
    """gmsh and an empty pygmsh geometry. pygmsh's own context would take over Ctrl-C and fail in a thread."""
    gmsh, pygmsh = load()
    with _LOCK, _borrowed(gmsh) if gmsh.isInitialized() else _started(gmsh):
        for name, value in _OPTIONS.items():
            gmsh.option.setNumber(name, value)
        gmsh.model.add("platebound")
        yield gmsh, pygmsh.geo.Geometry()
