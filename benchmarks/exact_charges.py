"""Leaves each charge of the exact checker out in turn, in a copy, and confirms that some test then fails.

    python benchmarks/exact_charges.py [WORD ...]

Words choose among the charges, by file or text. The exit status is 1 if the tests miss any.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
TESTS = [f"tests/exact_tests/test_{name}.py" for name in ("misplacement", "zeros", "charges", "soundness")]

# By file: the text of each charge, which is replaced by 0, or that text and what replaces it.
CHARGES: dict[str, list[str | tuple[str, str]]] = {
    "lower.py": [
        "moved * self.gives[t]",
        ("- moved for", "for"),
        ("added[t] <= own", "True"),
        ("shares += [bare_share", "_ = [bare_share"),
        ("demands.forces[t] or demands.couples[t]", "demands.forces[t]"),
        ("demands.forces[t] or demands.couples[t]", "demands.couples[t]"),
        "more * give",
        "3 * max(model.eta)",
        "triangle.area * triangle.size(left.pressures[t])",
        "triangle.rim",
        "triangle.bend",
        "line.size()",
        "2 * model.eta[t] * couple",
        ("couples[half // 3] += couple", "pass"),
        "abs(force)",
        "model.shift[t] * forces[t]",
        "model.arm * error",
        "abs(factor) * doubt",
        "model.arm * abs(resultant[0])",
        "length(resultant[1:])",
    ],
    "zeros.py": [
        ("rate < 0 or ", ""),
        (" or (rate == 0 and needed > 0)", ""),
        (", (a + b, x + y))", ",)"),
        "between(across, limit, across)",
        "integer_root((x - y) ** 2 + 4 * z * z)",
    ],
    "carrying.py": [
        ("[node]), model.shift[t]))", "[node]), 0))"),
        ("model.shift[t], field.on_nodes", "0, field.on_nodes"),
        ("model.shift[t], field.bed", "0, field.bed"),
        "2 * model.eta[t]",
        ("slop = model.shift[t] +", "slop ="),
        "mesh.triangles[t].swerve / 8",
        (" / firmness", ""),
        ("[copy * count + t] += force", "[copy * count + t] += 0"),
        "force / model.mesh.triangles[t].area",
        "3 * triangle.spoke * forces[cell]",
        ("forces[parent] += forces[cell]", "pass"),
        ("couples[parent] += couples[cell]", "pass"),
        ("levered[parent] += moment", "pass"),
    ],
    "equilibrium.py": ["sum(error for row in own for _, error in row)", (" + sum(resultants[t]) - sum(exact)", "")],
    "model.py": [
        ("max(move, control)", "move"),
        "weight * (triangle.rim + triangle.swerve)",
        "max(self.shift)",
        "max(length(frame.shift) for frame in self.copies.frames)",
        "2 * spread",
        "3 * self.eta[t]",
        "2 * self.shift[t]",
        "2 * (max(given) - min(given))",
        "first * self.eta[half // 3]",
        "first * error",
        ("+= max(given) - min(given)", "+= 0"),
    ],
    "mechanism.py": [
        "abs(dot(off, (1, *triangle.corners[0])))",
        "length(off[1:]) * (triangle.rim + triangle.swerve)",
        "2 * length(true[1:]) * model.shift[t]",
        ("max(tear.size(), tear.rate().size(), tear.rate().rate().size())", "tear.size()"),
    ],
    "upper.py": [
        "7 * eta * triangle.size(*slopes[t])",
        "2 * triangle.sigma * flaw",
        "10 * eta * triangle.area * triangle.size(xx, yy, xy)",
        "triangle.bend * blurs[t]",
        ("sinking + flaw * triangle.area", "sinking"),
        "3 * eta",
        "doubt * (peak + flaw)",
        ("(peak + flaw)", "peak"),
        "flaw and flaw * triangle.area * triangle.size(pressure)",
        ("error + unsure", "unsure"),
        ("error + mechanism.flaw", "mechanism.flaw"),
        "mechanism.flaw[t] * line.size()",
        "abs(force) * mechanism.flaw[t]",
        ("** power).integral())", "** power).integral()[:1])"),
    ],
}


def is_missed(folder: Path, name: str, text: str, without: str) -> bool:
    source = (ROOT / "exact_checker" / name).read_text(encoding="utf-8")
    if source.count(text) != 1:
        sys.exit(f"{name} should have {text!r} just once.")
    (path := folder / "exact_checker" / name).write_text(source.replace(text, without), encoding="utf-8")
    command = [sys.executable, "-B", "-m", "pytest", "-x", "-o", "pythonpath=. tests", *TESTS]
    status = subprocess.run(command, cwd=folder, capture_output=True, check=False).returncode
    path.write_text(source, encoding="utf-8")
    return status != 1


def main() -> int:
    missed = []
    with tempfile.TemporaryDirectory() as folder:
        for part in ("exact_checker", "tests/exact_tests"):
            shutil.copytree(ROOT / part, Path(folder, part), ignore=shutil.ignore_patterns("__pycache__"))
        if not is_missed(Path(folder), "errors.py", "class Refusal", "class Refusal"):
            sys.exit("The tests fail with nothing left out.")
        for name, charges in CHARGES.items():
            for text, without in ((each, "0") if isinstance(each, str) else each for each in charges):
                if any(word in name + text for word in sys.argv[1:] or [""]):
                    missed.append(is_missed(Path(folder), name, text, without))
                    print(f"{'MISSED' if missed[-1] else 'caught':8}{name:16}{text}", flush=True)
    print(f"{sum(missed)} of {len(missed)} missed")
    return int(any(missed))


if __name__ == "__main__":
    sys.exit(main())
