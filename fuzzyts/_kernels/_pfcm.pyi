from collections.abc import Mapping

from fuzzyts._typing import Floats

def fit(
    X: Floats,
    centers: Floats,
    log_radii: Floats,
    rule: Mapping[str, float],
    max_iter: int,
    tol: float,
    sample_weight: Floats | None = None,
) -> int: ...
def typicalities(
    X: Floats, centers: Floats, log_radii: Floats, rule: Mapping[str, float], out: Floats
) -> None: ...
