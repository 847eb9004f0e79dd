from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzyts._typing import Floats

def gram(rows: Floats) -> Floats: ...
def solve(grams: Floats) -> Floats: ...
def stage(
    rows: Floats,
    targets: Floats,
    weights: Floats,
    folds: NDArray[np.uint8],
    columns: Sequence[int],
    n_clusters: int,
) -> dict[str, Any]: ...
