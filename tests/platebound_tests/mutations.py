"""Seeded damage to problems, certificates and files, and what must hold after it. See also benchmarks/fuzz.py."""

import copy
import json
import re
import tomllib
from pathlib import Path

import numpy as np
from platebound_tests.conftest import PROBLEMS

import platebound as pb
from fem_la.model.admissible import require_admissible
from fem_la.model.drafting import draw_plan
from platebound.reading.vocabulary.parts import KEYS
from platebound.results.archive import digest

RELEASED = Path(__file__).parent / "stored" / "release-0.1.0"
FRAME = Path(__file__).parent / "stored" / "frame-2.npz"
SAVED = Path(__file__).parent / "stored" / "saved"
_NUMBERS = b"0 -1 1e-10 1e-300 1e308 nan inf 99999999999 0.5 3 [] x".split()
_VALUES = [0, -1, 1, 3, 1e-9, 1e-29, 1e-300, 1e29, 1e308, 10**400, float("nan"), float("inf"), True, "", "x", [], {}]
_VALUES += [[0, 0], [1e29, -1e29], [1e-29, 1e-29], [[0, 0], [0, 0]], [[0, 0, 9e3], [1, 0, -9e3]], [[[0, 0]]], [{}]]
_VALUES += ["circle", "region", "polygon", "clamped", "symmetry", "resting", "free", "tresca", "independent"]
_KEYS = sorted({*KEYS, *(key for keys in KEYS.values() for key in keys)})
_TYPES = ["i1", "u8", "f2", "f4", ">f8", "c16", "?", "U3", "S3", "m8[s]"]


def damaged(raw, rng):
    place, lines = rng.randrange(len(raw)), raw.split(b"\n")
    line, other = rng.randrange(len(lines)), rng.choice(lines)
    number = rng.choice(list(re.finditer(rb"-?\d[\d.]*", raw)))
    renumbered = raw[: number.start()] + rng.choice(_NUMBERS) + raw[number.end() :]
    flipped = raw[:place] + rng.randbytes(1) + raw[place + 1 :]
    relined = [b"\n".join(lines[:line] + new + lines[line + 1 :]) for new in ([], [lines[line]] * 2, [other])]
    return rng.choice([raw[:place], flipped, *relined, renumbered, renumbered, renumbered])


def _places(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
        yield node, key
        yield from _places(node[key])


def mutated(tables, rng):
    """With a value or two replaced, scaled, moved, repeated, added or left out."""
    tables = copy.deepcopy(tables)
    for _ in range(rng.choice([1, 1, 2, 3])):
        (node, key), (source, taken) = rng.choices(list(_places(tables)), k=2)
        value, how = copy.deepcopy(rng.choice([rng.choice(_VALUES), source[taken]])), rng.randrange(5)
        if how < 2 and type(node[key]) in (int, float) and abs(node[key]) < 1e300:
            node[key] *= rng.choice([-1, 0, 1 + 1e-9, 1 + 1e-6, 1e-6, 1e6, 1e-20, 1e20, rng.uniform(0, 2)])
        elif how == 2:
            del node[key]
        elif how == 3 and isinstance(node, dict):
            node[rng.choice(_KEYS)] = value
        elif how == 3:
            node.insert(key, copy.deepcopy(node[key]))
        else:
            node[key] = value
    return tables


def _mutated_array(array, rng):
    if array.ndim == 0 or array.size == 0:
        return rng.choice([np.zeros((10**9, 0)), np.zeros(3), np.array("x"), np.array(1.5)])
    poked = array.copy()
    sizes = [0, -1, 10**9] if array.dtype.kind == "i" else [0, 1e300, np.nan, np.inf, 1e-3]
    poked.flat[rng.randrange(array.size)] = rng.choice(sizes)
    scaled = array * rng.choice([0, -1, 2, 1 + 1e-6, 1e-200, 1e200])
    reshaped = array[1:], array[:0], array.T, array[None], array.ravel(), array[::-1], array[..., :-1], array.flat[0]
    return rng.choice([poked, poked, scaled, scaled, array.astype(rng.choice(_TYPES)), rng.choice(reshaped)])


def refuses(read):
    """Whether it is refused in one sentence, and that sentence. Any other error passes through."""
    try:
        read()
    except (pb.ProblemError, pb.CheckError) as error:
        assert str(error) and "\n" not in str(error)
        return str(error)
    return ""


def understand(problem):
    for model in problem._statement.combinations.values() or [problem._model]:
        require_admissible(draw_plan(model))


def try_problem(rng, folder):
    path = rng.choice(sorted(RELEASED.glob("*.toml")))
    tables = mutated(PROBLEMS["frame"] if rng.random() < 0.3 else tomllib.loads(path.read_text(encoding="utf-8")), rng)
    return refuses(lambda: understand(pb.Problem(tables, folder=folder)))


def try_saved_file(rng, folder):
    """A drawing or mesh of any format, damaged where it matters."""
    path = rng.choice(sorted(SAVED.glob("*.toml")))
    tables = tomllib.loads(path.read_text(encoding="utf-8"))
    for file in SAVED.glob(f"{path.stem}*"):
        raw = file.read_bytes()
        start = max(raw.find(b"BLOCKS"), 0)
        for _ in range(rng.choice([1, 1, 2, 4])):
            raw = raw[:start] + damaged(raw[start:] + b" 1" * (not re.search(rb"\d", raw[start:])), rng)
        (folder / file.name).write_bytes(raw)
    return refuses(lambda: understand(pb.Problem(tables, folder=folder)))


def try_certificate(rng, folder):
    """It is sealed again, as anyone can. What it then proves of the same plate must agree with the honest bracket."""
    arrays = dict(np.load(FRAME if rng.random() < 0.2 else rng.choice(sorted(RELEASED.glob("*.npz")))))
    stated = [arrays[name] for name in arrays if name.endswith("bounds")]
    (lower, upper), name, same_plate = (
        (np.min(stated, axis=0)[0], np.max(stated, axis=0)[1]),
        rng.choice(sorted(arrays)),
        rng.random() < 0.7,
    )
    with np.errstate(all="ignore"):
        if not same_plate:
            arrays["header"] = np.array(json.dumps(mutated(json.loads(str(arrays["header"])), rng)))
        elif rng.random() < 0.1:
            del arrays[name]
        else:
            arrays[name] = np.asarray(_mutated_array(arrays[name], rng))
        sealable = all(array.dtype.kind in "Uiufb" for array in arrays.values())
        np.savez(folder / "a.npz", **arrays | ({"digest": np.array(digest(arrays))} if sealable else {}))
    found = []
    refusal = refuses(lambda: found.append(pb.verify(folder / "a.npz")))
    proved = {"lower": found[0].lower, "upper": found[0].upper} if found else {}
    if told := re.search(r"the (lower|upper) bound .* prove (\d\S*)", refusal):
        proved = {told[1]: float(told[2])}
    if same_plate:
        assert (proved.get("lower") or 0) <= upper and (proved.get("upper") is None or proved["upper"] >= lower)
    return refusal
