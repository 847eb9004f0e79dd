from typing import TypeAlias

from fuzzyts._kernels._tables import _Groups
from fuzzyts._typing import Floats, Ints

_Inputs: TypeAlias = tuple[tuple[Floats, ...], Ints, int, float]
_Index: TypeAlias = tuple[_Groups, Floats, Ints, Ints, Floats]

def learn(
    inputs: _Inputs, probabilistic: bool, y: Floats, X: Floats | None, max_relations: int
) -> tuple[Ints, Floats] | None: ...
def index(centers: Floats, relations: Ints, weights: Floats) -> _Index: ...
def run(
    inputs: _Inputs,
    probabilistic: bool,
    index: _Index,
    extent: Floats,
    X: Floats | None,
    state: Floats,
    given: Floats,
    outputs: Floats,
    mode: int,
    widen: float = 1,
) -> Floats | None: ...
def density(
    inputs: _Inputs,
    index: _Index,
    extent: Floats,
    X: Floats | None,
    state: Floats,
    values: Floats,
    out: Floats,
) -> None: ...
def fuzzify(knots: Floats, shape: int, alpha_cut: float, values: Floats) -> tuple[Ints, Floats]: ...
