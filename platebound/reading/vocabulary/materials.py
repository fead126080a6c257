"""The keys that describe a material."""

import math

from fem_la.criteria import Criterion, IndependentShear, Johansen, Mises, MisesWithShear, Tresca
from platebound.reading.vocabulary.table import Table

_JOHANSEN_KEYS = ("m_hogging", "reinforcement_angle")
MATERIAL_KEYS = ("criterion", "m", "yield_stress", "thickness", "shear", "shear_strength", *_JOHANSEN_KEYS)

# Each isotropic criterion, with its yield stress in shear as a share of that in tension.
_ISOTROPIC = {"mises": (Mises, 1 / math.sqrt(3)), "tresca": (Tresca, 0.5)}
_CRITERIA = {name: name for name in ("johansen", *_ISOTROPIC)} | {"von_mises": "mises", "nielsen": "johansen"}
_SHEAR = {name: name for name in ("interaction", "independent", "none")}


def read_material(table: Table) -> Criterion:
    name, shear = table.word("criterion", _CRITERIA), table.word("shear", _SHEAR, "none")
    thickness = table.number("thickness", sign="positive") if "thickness" in table else None
    if table.one_of("m", "yield_stress") == "yield_stress":
        m = table.number("yield_stress", sign="positive") * table.number("thickness", sign="positive") ** 2 / 4
        table = Table({**table.values, "m": m}, table.name)
    if name == "johansen":
        bending: Criterion = _johansen(table)
    else:
        table.forbid(_JOHANSEN_KEYS, "applies to the Johansen criterion only")
        bending = _ISOTROPIC[name][0](table.number("m", sign="positive"))
    if shear == "none":
        table.forbid(["shear_strength"], 'needs shear = "independent" or "interaction"')
        return bending
    if shear == "interaction" and name != "mises":
        table.fail('shear = "interaction" is for the Mises criterion only; use "independent"')
    if "shear_strength" in table:
        strength = table.number("shear_strength", sign="positive")
    elif name == "johansen" or thickness is None:
        table.fail("'shear' needs 'shear_strength'" + ("" if name == "johansen" else " or 'thickness'"))
    else:
        # Q0 = τ0 e, and m = σ0 e²/4.
        strength = _ISOTROPIC[name][1] * 4 * table.number("m") / thickness
    return (MisesWithShear if shear == "interaction" else IndependentShear)(bending, strength)


def _johansen(table: Table) -> Johansen:
    def strengths(key: str) -> tuple[float, float]:
        if isinstance(table.get(key), list):
            return table.pair(key, sign="not negative")
        strength = table.number(key, sign="not negative")
        return strength, strength

    sagging = strengths("m")
    hogging = strengths("m_hogging") if "m_hogging" in table else sagging
    if not any(sagging + hogging):
        table.fail("every strength is zero")
    angle = math.radians(table.number("reinforcement_angle", 0) % 180)
    return Johansen(sagging, hogging, angle if sagging[0] != sagging[1] or hogging[0] != hogging[1] else 0.0)


def zone_material(base: Table, zone: Table) -> Criterion:
    """The plate's material, with the keys that the zone gives in place of its own."""
    own = {key: value for key, value in zone.values.items() if key in MATERIAL_KEYS}
    dropped = {"m", "yield_stress"} if "m" in own or "yield_stress" in own else set()
    if "criterion" in own and zone.word("criterion", _CRITERIA) != "johansen":
        dropped.update(_JOHANSEN_KEYS)
    if "shear" in own and zone.word("shear", _SHEAR) == "none":
        dropped.add("shear_strength")
    merged = Table({key: value for key, value in base.values.items() if key not in dropped} | own, zone.name)
    if "thickness" in own and not uses_thickness(merged):
        zone.fail("'thickness' changes nothing, as the strength is given by 'm'; give the zone its own 'm'")
    return read_material(merged)


def uses_thickness(table: Table) -> bool:
    return "yield_stress" in table or (table.word("shear", _SHEAR, "none") != "none" and "shear_strength" not in table)
