from fuzzyts._kernels._gwo import Swarm
from fuzzyts._kernels._rt1ff import Recursion
from fuzzyts._typing import Floats

def search(
    recursion: Recursion,
    y: Floats,
    X: Floats | None,
    swarm: Swarm,
    n_threads: int,
    try_float32: bool = True,
) -> tuple[Floats, Floats]: ...
def losses(
    recursion: Recursion,
    y: Floats,
    X: Floats | None,
    agents: Floats,
    n_threads: int,
    in_float32: bool = ...,
    limit: float = ...,
) -> Floats: ...
