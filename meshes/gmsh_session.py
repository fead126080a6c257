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
def geometry() -> Iterator[tuple[Any, Any]]:
    """gmsh and an empty pygmsh geometry. pygmsh's own context would take over Ctrl-C and fail in a thread."""
    gmsh, pygmsh = load()
    options = {"General.Terminal": 0, "General.NumThreads": 1, "Mesh.Algorithm": 6, "Mesh.ElementOrder": 1}
    options |= {"Mesh.MeshSizeExtendFromBoundary": 0, "Mesh.MeshSizeFromPoints": 0}
    with _LOCK:
        borrowed = gmsh.isInitialized()
        if not borrowed:
            with _signals_kept():
                gmsh.initialize([], readConfigFiles=False, interruptible=False)
        before, model = {name: gmsh.option.getNumber(name) for name in options}, gmsh.model.getCurrent()
        try:
            for name, value in options.items():
                gmsh.option.setNumber(name, value)
            gmsh.model.add("platebound")
            yield gmsh, pygmsh.geo.Geometry()
        finally:
            if borrowed:
                gmsh.model.remove()
                gmsh.model.setCurrent(model)
                for name, value in before.items():
                    gmsh.option.setNumber(name, value)
            else:
                with _signals_kept():
                    gmsh.finalize()
