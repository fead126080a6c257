"""A shell of the engine's, in the terms of Akhvlediani's (1970) arch."""

from analytic import CollapseLoad, shell
from fem_la.shells.model.shell import AreaLoad, ContourLoad, CrownForce, Shell


def for_the_paper(model: Shell, links: int) -> shell.Shell:
    return shell.Shell(
        plan=shell.circle(model.radius) if model.corners is None else shell.polygon(model.corners, pole=(0, 0)),
        meridian=model.meridian.tolist(),
        edge=model.edge.name.lower(),
        m=model.moments[0],
        m_hogging=model.moments[1],
        m_hoop=model.hoop_moments[0],
        m_hoop_hogging=model.hoop_moments[1],
        crushing=model.crushing,
        rings=[shell.Ring(ring.force, ring.at, ring.spread_from, ring.depth) for ring in model.rings],
        supports=[shell.Support(each.at, each.down, each.up, each.outward, each.inward) for each in model.supports],
        beds=[shell.Bed(bed.strength, bed.start, bed.end) for bed in model.beds],
        loads=list(map(_load, model.loads)),
        links=links,
    )


def _load(
    load: AreaLoad | ContourLoad | CrownForce,
) -> shell.Pressure | shell.SelfWeight | shell.LineLoad | shell.CrownForce:
    if isinstance(load, CrownForce):
        return shell.CrownForce(load.force, load.dead)
    if isinstance(load, ContourLoad):
        return shell.LineLoad(load.down, load.outward, load.at, load.dead)
    if load.weight:
        return shell.SelfWeight(load.intensity, load.dead)
    return shell.Pressure(load.intensity, load.start, load.end, load.dead)


def arch_load(model: Shell, links: int = shell.Shell.links) -> CollapseLoad | None:
    """None if none of the paper's mechanisms can move, or if one moves under no live load."""
    try:
        found = shell.solve(for_the_paper(model, links))
    except (ValueError, ArithmeticError):
        return None
    return CollapseLoad(float(found.value), found.kind, found.source)
