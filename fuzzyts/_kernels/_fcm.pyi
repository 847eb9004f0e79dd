from fuzzyts._typing import Floats, Ints

def fit(
    X: Floats,
    centers: Floats,
    m: float,
    n_init: int,
    max_iter: int,
    tol: float,
    seed: int,
    n_threads: int,
    sample_weight: Floats | None = None,
    try_float32: bool = False,
) -> tuple[float, int, float]: ...
def assign(
    X: Floats,
    centers: Floats,
    m: float,
    out: Floats,
    labels: Ints | None = None,
    n_threads: int = 1,
) -> None: ...
