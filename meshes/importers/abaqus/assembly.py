"""A deck's instances, put in their places, with their sets under the names that Abaqus gives them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from meshes.arrays import Array
from meshes.errors import GeometryError
from meshes.importers.abaqus.keywords import Keyword, fields, keywords
from meshes.importers.abaqus.scope import Budget, Members, Scope
from meshes.importers.cells import Block, Cells, Numbering, require_few, rows_by_value
from meshes.importers.decks import Files, unit
from meshes.importers.sketch import Remarks


@dataclass(frozen=True, eq=False)
class _Instance:
    """`placing` is None for a scope that stays where it is."""

    name: str
    scope: Scope
    placing: Keyword | None = None

    def points(self) -> Array:
        """Moved, and then turned about an axis through two points."""
        points = np.reshape(list(self.scope.nodes.values()), (-1, 3))
        for number, line in enumerate(self.placing.data if self.placing else []):
            given = [line.real(word) for word in fields(line)]
            if len(given) <= 3 and number == 0:
                points = points + np.array([*given, 0.0, 0.0][:3])
            elif len(given) != 7 or number > 1 or not np.isfinite(given).all():
                line.fail("has an instance's placing that is not a translation and then a rotation")
            elif given[6]:
                axis = unit(np.subtract(given[3:6], given[:3]), line)
                turn = Rotation.from_rotvec(axis * (given[6] % 360), degrees=True).as_matrix()
                points = (points - given[:3]) @ turn.T + given[:3]
        return points


def read_abaqus(files: Files) -> Cells:
    remarks = Remarks(["the deck's own materials, supports and loads"])
    instances = _instances(files, remarks)
    require_few(sum(len(instance.scope.elements) for instance in instances))
    require_few(sum(len(instance.scope.nodes) for instance in instances), "nodes")
    node_keys, kinds = list[int](), defaultdict[tuple[int, int], list[list[int]]](list)
    types = Counter(element[:2] for instance in instances for element in instance.scope.elements.values())
    for number, instance in enumerate(instances):
        node_keys += (number << 32 | node for node in instance.scope.nodes)
        for element, (_, corners, own) in instance.scope.elements.items():
            kinds[corners, len(own)].append([number << 32 | key for key in (element, *own)])
    if not any(corners > 2 for corners, _ in kinds):
        raise GeometryError("has no *ELEMENT block of triangles or quadrilaterals")
    for (kind, corners), count in types.items():
        if not corners:
            remarks.leave_out(f"{count:,} {kind} element{'s' * (count > 1)}")
        elif kind.startswith("CAX"):
            remarks.notes.append(f"The axisymmetric elements {kind} were read as a plate's plan, not as a section.")

    # The elements that are passed over come last, and make no block.
    tables = [(corners, np.array(rows, np.int64)) for (corners, _), rows in sorted(kinds.items(), reverse=True)]
    nodes, elements = Numbering(np.array(node_keys)), Numbering(np.concatenate([table[:, 0] for _, table in tables]))
    blocks = [Block(corners, nodes.nodes(table[:, 1:])) for corners, table in tables if corners]
    # A second-order line lists its middle between its ends.
    blocks = [Block(2, block.nodes[:, [0, -1]]) if block.corners == 2 else block for block in blocks]
    cells = Cells(np.concatenate([instance.points() for instance in instances]), blocks, {}, {}, remarks)
    starts = np.cumsum([0, *(len(block.nodes) for block in blocks)])
    for name, kind, number, members in _named_sets(instances, remarks):
        instances[0].scope.budget.spend(sum(map(len, members.keys)))
        keys, listed = (
            np.concatenate([np.empty(0, np.int64), *parts]) | number << 32 for parts in (members.keys, members.listed)
        )
        numbering = nodes if kind == "NSET" else elements
        found, absent = numbering.find(np.unique(keys)), listed[numbering.find(listed) < 0] & 0xFFFFFFFF
        found = found[found >= 0]
        if members.missing or len(absent):
            remarks.faulty[name] = f"takes in '{members.missing[:80] or absent[0]}', which the deck does not define"
        elif kind == "NSET":
            cells.node_sets[name] = found
        else:
            owners = rows_by_value(np.searchsorted(starts, found, "right") - 1)
            cells.groups[name] = [(block, found[rows] - starts[block]) for block, rows in owners if block < len(blocks)]
    return cells


def _instances(files: Files, remarks: Remarks) -> list[_Instance]:
    """The assembly's own scope comes first. A deck with no instances has each of its parts once."""
    scope = top = Scope(Budget())
    parts, instances, used = dict[str, _Instance](), [_Instance("", top)], set[str]()
    for keyword in keywords(files):
        if keyword.name in ("PART", "INSTANCE"):
            name, part = keyword.option("NAME"), keyword.options.get("PART", "").upper()
            if scope is not top or name.upper() in (parts if keyword.name == "PART" else top.instances):
                keyword.line.fail(f"has *{keyword.name} inside another, or a second of the same name,")
            if keyword.name == "PART":
                parts[name.upper()] = _Instance(name, scope := Scope(top.budget))
                continue
            if part not in parts:
                keyword.line.fail(f"has an instance of the part '{keyword.option('PART')[:80]}', which is not defined,")
            used.add(part)
            top.instances[name.upper()] = len(instances), (scope := parts[part].scope.copy())
            instances.append(_Instance(name, scope, keyword))
        elif keyword.name in ("ENDPART", "ENDINSTANCE"):
            scope = top
        elif not keyword.name.endswith("ASSEMBLY"):
            scope.read(keyword)
    if scope is not top:
        raise GeometryError("ends inside a part or an instance, and so is truncated or damaged")
    for part in parts.keys() - used if used else ():
        remarks.leave_out(f"the part '{parts[part].name}', which has no instance")
    return instances if used else [*instances, *parts.values()]


def _named_sets(instances: list[_Instance], remarks: Remarks) -> Iterator[tuple[str, str, int, Members]]:
    """An instance's set is Instance.Set. It is plain Set too, unless the assembly or another instance has one."""
    owners, spelling = defaultdict[str, set[int]](set), dict[str, str]()
    for number, instance in enumerate(instances):
        for _, key in instance.scope.sets:
            owners[key].add(number)
    for number, instance in enumerate(instances):
        for (kind, key), members in instance.scope.sets.items():
            name = spelling.setdefault(key, members.name)
            if number:
                yield f"{instance.name}.{name}", kind, number, members
            if not number or len(owners[key]) == 1:
                yield name, kind, number, members
            elif 0 in owners[key]:
                remarks.twofold[name] = f"is the assembly's set, and not '{instance.name}.{name}'"
            else:
                remarks.faulty[name] = f"is in several instances; name one, as in '{instance.name}.{name}'"
