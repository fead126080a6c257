"""Makes `.venv` if it is missing or out of date, with the system libraries that gmsh needs. Standard library only.

Usage: python3 scripts/bootstrap.py [demo | test | lint]
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(BIN / "python")

TASKS = {
    "demo": [["platebound", "solve", "examples/narrow_ellipse.toml", "--out", "out/demo"]],
    "test": [["pytest", "-q", "-n", "2"]],
    "lint": [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"]],
}


def succeeds(*command: str) -> bool:
    return subprocess.run(command, capture_output=True, cwd=ROOT).returncode == 0


def apt_install(packages: list[str]) -> None:
    """On Debian and Ubuntu only. Elsewhere platebound itself prints the line that installs them."""
    if not shutil.which("apt-get"):
        return
    sudo = ["sudo"] if os.geteuid() != 0 and shutil.which("sudo") else []
    print("Installing", *packages, flush=True)
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    subprocess.run([*apt, "update"])
    if subprocess.run([*apt, "install", "-y", "--no-install-recommends", *packages]).returncode:
        print("That failed. As root, run: apt-get install", *packages, file=sys.stderr)


def make_environment() -> None:
    stamp, wanted = VENV / "installed", hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Setting up .venv", flush=True)
    if not succeeds(PYTHON if BIN.exists() else sys.executable, "-c", "import ensurepip"):
        apt_install([f"python3.{sys.version_info.minor}-venv"])
    subprocess.run([sys.executable, "-m", "venv", str(VENV)], check=True)
    subprocess.run([PYTHON, "-m", "pip", "install", "-q", "-e", ".[dev]"], check=True, cwd=ROOT)
    stamp.write_text(wanted)


def main(tasks: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what an older Python runs first
        sys.exit("platebound needs Python 3.11 or later.")
    if not set(tasks) <= TASKS.keys():
        sys.exit(__doc__)
    try:
        make_environment()
        if not succeeds(PYTHON, "-c", "import gmsh"):
            ask = "from meshes.gmsh_session import SYSTEM_PACKAGES; print(SYSTEM_PACKAGES)"
            apt_install(subprocess.check_output([PYTHON, "-c", ask], text=True, cwd=ROOT).split())
        if "test" in tasks and os.environ.get("CI") and not shutil.which("chromium"):
            # The report is tested in a real browser, where there is one.
            apt_install(["chromium"])
        for program, *arguments in (command for task in tasks for command in TASKS[task]):
            subprocess.run([str(BIN / program), *arguments], check=True, cwd=ROOT)
    except subprocess.CalledProcessError as error:
        return error.returncode
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
