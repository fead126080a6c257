"""Abaqus input files.

They are rewritten in the plain form that meshio reads correctly: it knows few element names, keeps only the last
block of nodes, and gives an element block's set to the wrong block when an earlier one has none.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

import meshio
import numpy as np

from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.importers.cells import MAX_CELLS, Cells, parsing, read_with, require_few

_SURFACES = r"CPEG?|CPS|CAX|M3D|SFM3D|R3D|DC2D|DS|STRI|S"
_PLAIN_TYPES = {"3": "S3", "4": "S4", "6": "STRI65", "8": "S8R", "9": "S9R5"}
_LINE_TYPES = {r"(T[23]D2|B[23][13])\D*": "T3D2", r"(T[23]D3|B[23]2)\D*": "T3D3"}
_NOT_READ = ("INCLUDE", "NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")
_MAX_MEMBERS = 10 * MAX_CELLS


def read_abaqus(text: str) -> Cells:
    if not re.search(r"(?im)^\s*\*\s*ELEMENT", text):
        raise GeometryError("has no *ELEMENT block")
    with parsing("an Abaqus input file"):
        nodes, elements, sets = list[str](), list[str](), {"NSET": list[str](), "ELSET": list[str]()}
        # What each of the user's names stands for: element blocks by number, and rewritten sets by name.
        members: dict[tuple[str, str], list[int | str]] = defaultdict(list)
        names, instances, listed = dict[str, str](), 0, 0
        for keyword, options, body in _blocks(text):
            instances += keyword == "PART"
            if keyword in _NOT_READ or "INPUT" in options or instances > 1 or _moves(keyword, body):
                raise GeometryError(f"uses *{keyword} in a way that is not read; export one part as a flat input file")
            kind = {"NODE": "NSET", "ELEMENT": "ELSET"}.get(keyword, keyword)
            name = options.get(kind, "")
            own = members[kind, names.setdefault(name.lower(), name)]
            if keyword == "ELEMENT":
                own.append(len(elements))
                elements.append(f"*ELEMENT, TYPE={_plain_type(options['TYPE'].upper())}\n{body}\n")
            elif keyword == "NODE":
                nodes.append(re.sub(r",[ \t]*$", "", body, flags=re.MULTILINE))
                body = ",".join(re.findall(r"^\s*(\d+)", body, re.MULTILINE)) if name else ""
            if kind in sets and keyword != "ELEMENT":
                numbers, others = _set_members(body, "GENERATE" in options)
                own += list(dict.fromkeys(part for other in others for part in members[kind, names[other.lower()]]))
                if (listed := listed + len(numbers)) > _MAX_MEMBERS:
                    raise GeometryError(f"has sets with more than {_MAX_MEMBERS:,} members in all")
                if numbers:
                    own.append(f"set{len(sets[kind])}")
                    sets[kind].append(f"*{kind}, {kind}={own[-1]}\n{','.join(map(str, numbers))}\n")
        require_few(sum(len(re.findall(r"\d[ \t]*$", block.partition("\n")[2], re.MULTILINE)) for block in elements))
        plain = "".join(["*NODE\n", "\n".join(nodes), "\n", *elements, *sets["NSET"], *sets["ELSET"]])
        return _with_sets(read_with(meshio.abaqus.read, plain.encode()), members)


def _blocks(text: str) -> Iterator[tuple[str, dict[str, str], str]]:
    """Each keyword, with its options and its data lines."""
    text = re.sub(r"^[ \t]*\*\*.*\n?", "", text, flags=re.MULTILINE)
    for block in re.split(r"^[ \t]*\*", text, flags=re.MULTILINE)[1:]:
        line, _, body = block.partition("\n")
        keyword, *options = line.split(",")
        pairs = [option.partition("=") for option in options]
        yield (
            keyword.strip().upper(),
            {key.strip().upper(): value.strip(' \t"') for key, _, value in pairs},
            body.strip(),
        )


def _moves(keyword: str, body: str) -> bool:
    return keyword in ("INSTANCE", "SYSTEM") and bool(re.search("[1-9]", body))


def _plain_type(name: str) -> str:
    surface = re.match(rf"(?:{_SURFACES})([34689])", name)
    lines = (plain for pattern, plain in _LINE_TYPES.items() if re.fullmatch(pattern, name))
    plain = _PLAIN_TYPES[surface[1]] if surface else next(lines, None)
    if plain is None:
        raise GeometryError(f"has elements of type {name[:20]}; only flat triangles, quadrilaterals and lines are read")
    return plain


def _set_members(body: str, generate: bool) -> tuple[list[int], list[str]]:
    """The numbers in a set, and the names of the sets that it takes in."""
    if not generate:
        words = [word.strip().strip('"') for word in re.split("[,\n]", body) if word.strip()]
        return [int(word) for word in words if word.isdigit()], [word for word in words if not word.isdigit()]
    numbers = list[int]()
    for line in filter(str.strip, body.split("\n")):
        first, last, *step = (int(word) for word in line.split(",") if word.strip())
        numbers += range(first, last + 1, *step)[: max(_MAX_MEMBERS + 1 - len(numbers), 0)]
    return numbers, []


def _with_sets(mesh: meshio.Mesh, members: dict[tuple[str, str], list[int | str]]) -> Cells:
    groups, node_sets = defaultdict[str, list[tuple[int, Array]]](list), {}
    for (kind, name), parts in members.items():
        if name and parts and kind == "NSET":
            node_sets[name] = np.concatenate([mesh.point_sets[part] for part in parts])
        elif name and kind == "ELSET":
            for part in parts:
                whole = isinstance(part, int)
                groups[name] += (
                    [(int(part), np.arange(len(mesh.cells[part])))] if whole else enumerate(mesh.cell_sets[part])
                )
    return Cells(mesh, groups, node_sets)
