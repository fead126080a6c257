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
TESTS = [f"tests/exact_tests/test_{name}.py" for name in ("bearings", "misplacement", "zeros", "charges", "soundness")]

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
        ("[reaction.share() for reaction in field.reactions]", "[]"),
        ("max(anchored, share)", "anchored"),
        ("zip((1, *factors)", "zip((0, *factors)"),
        "abs(factor) * couple",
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
        ("model.shift[t], field.on_nodes", "0, field.on_nodes"),
        ("model.shift[t], field.bed", "0, field.bed"),
        "column.slop",
        "2 * model.eta[t]",
        ("slop = model.shift[t] +", "slop ="),
        "mesh.triangles[t].swerve / 8",
        (" / firmness", ""),
        "force * share",
        ("share(force * anchor.gain)", "share()"),
        ("field.bed[t], 1 / triangle.area", "field.bed[t], 0"),
        ("couple, 1 / side.speed", "couple, 0"),
        "Fraction(4)",
        "1 / column.area.low",
        "Fraction(2)",
        ("(1 + 3 * model.eta[t])", "1"),
        "_product(3 * spoke, forces[cell])",
        ("forces[parent] += forces[cell]", "pass"),
        ("couples[parent] += couples[cell]", "pass"),
        ("levered[parent] += moment", "pass"),
    ],
    "equilibrium.py": [
        "sum(error for row in own for _, error in row)",
        (" + sum(resultants[t]) - sum(exact)", ""),
        ("limits.supplied(x)", "x"),
        ("1 - 3 * model.eta[t]", "1"),
        ("support.turning, 1 - model.eta[half // 3]", "support.turning"),
        ("unit *= 1 - model.eta[half // 3]", "pass"),
        ("unit * (start", "(start"),
        ("1 / column.area.high", "1 / column.area.low"),
        ("self.clamps, self.beams, self.pressures", "self.beams, self.pressures"),
        ("self.beams, self.pressures", "self.pressures"),
        ("self.pressures, self.heads\n", "self.heads\n"),
        ("self.pressures, self.heads\n", "self.pressures\n"),
        "3 * model.eta[t] * abs(pressure)",
        "2 * rate.size()",
        "rate.rate().size()",
    ],
    "columns.py": [
        ("within(moments[0], error)", "within(moments[0], 0)"),
        "3 * eta",
        "max(shifts[t] for t in own)",
        "7 * eta",
        "2 * error",
        ("statement.moment * parts", "statement.moment"),
    ],
    "beams.py": [
        ("any(support.held for support, _ in clamps)", "False"),
        ("any(in_line(way, normal) for _, normal in clamps)", "False"),
        ("any(in_line(way, normal) for _, normal in clamps)", "clamps"),
        ("if support.mirror", "if False"),
        ("map(min,", "map(max,"),
    ],
    "bodies.py": [
        ("if limits.one_way", "if False"),
        ("column.limits.turning", "Support()"),
        ("pairwise(points)", "pairwise(points[:2])"),
    ],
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
        "max(length(minus(each, own[0])) for each in own)",
        ("within(1, self.eta[half // 3])", "1"),
        ("side.square.at(0) / side.speed", "side.speed"),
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
        ("(1 + 3 * eta)", "1"),
        "doubt * (peak + flaw)",
        ("(peak + flaw)", "peak"),
        "flaw and flaw * triangle.area * triangle.size(pressure)",
        ("error + unsure", "unsure"),
        ("error + mechanism.flaw", "mechanism.flaw"),
        "mechanism.flaw[t] * line.size()",
        (".at(-1), mechanism.flaw[t])", ".at(-1), 0)"),
        ("**power).integral())", "**power).integral()[:1])"),
        "model.holds[node].spent(sinks)",
        "length(couple) * blurs[t]",
        "model.doubted_couples[case][t]",
        "mechanism.flaw[t] * side.speed",
        "error * (u / side.path.weight**n).size()",
        ("(1 + model.eta[t])", "1"),
        "_spent(limits, -rate.rate(), 2 * mechanism.degree, side, 0)",
        ("per_length.high", "per_length.low"),
        ("within(slope, mechanism.flaw[half // 3])", "within(slope, 0)"),
        ("size(*slopes[t]) + blurs[t]", "size(*slopes[t])"),
        ("up(error + triangles", "up(triangles"),
        "2 * flaw",
        "3 * model.eta[t] * triangles[t].size(u)",
        ("volume / column.area", "volume / column.area.high"),
        "13 * stuff.strong.greatest * height",
        "stuff.beds[1] * forbidden",
        "triangle.area * triangle.size(model.loads[i].pressures[t])",
        "model.doubts[i][t]",
        "3 * model.eta[turning[0] // 3]",
        "support.moment * blur",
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
