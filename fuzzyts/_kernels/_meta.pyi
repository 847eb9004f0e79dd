from fuzzyts._typing import Floats, Ints

def search_grid(
    Z: Floats,
    y: Floats,
    cells: list[tuple[int, dict[str, float]]],
    weights: Floats,
    errors: Floats,
    *,
    relative: bool,
    start: Ints | None,
    n_init: int,
    seed: int,
    sample_weight: Floats | None = None,
    shrinkage: float = 0.0,
) -> int: ...
