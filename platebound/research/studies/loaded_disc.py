"""The slab of Sokół-Supel & Sawczuk (1979), of radius 1 and sagging strength 1."""

from platebound.api import Problem


def loaded_disc(a: float, alpha: float = 1.0, hogging: float = 1.0, edge: str = "simple", probe: float = 0) -> Problem:
    """Loads in the ratio 1 : alpha at (−a, 0) and (a, 0). They add up to 1, so the factor is the paper's q.

    `probe` is a further load, on a square of side 0.2 in the middle.
    """
    middle = [{"name": "probe", "force": probe, "shape": "rectangle", "size": [0.2, 0.2]}] * bool(probe)
    shares = (-a, 1 / (1 + alpha)), (a, alpha / (1 + alpha))
    return Problem(
        title=f"Two loads: a = {a:.4g}, α = {alpha:g}, Λ = {hogging:g}, {edge} edge",
        plate={"shape": "circle", "radius": 1.0, "edge": edge},
        material={"criterion": "johansen", "m": 1.0, "m_hogging": hogging},
        load=[{"force": force, "at": [x, 0.0]} for x, force in shares if force] + middle,
    )
