from fuzzyts._typing import Floats, Ints

def fit(
    X: Floats,
    sample_weight: Floats | None,
    centers: Floats,
    covariances: Floats,
    whiteners: Floats,
    *,
    m: float,
    shrinkage: float,
    max_iter: int,
    tol: float,
    n_threads: int,
) -> tuple[float, int]: ...
def assign(
    X: Floats,
    centers: Floats,
    whiteners: Floats,
    m: float,
    out: Floats,
    labels: Ints,
    n_threads: int,
) -> None: ...
