from typing import TypeAlias

from fuzzyts._typing import Floats, Ints

_Partition: TypeAlias = tuple[Floats, bool]
_Groups: TypeAlias = tuple[Ints, Floats, Ints]

def fuzzify(partition: _Partition, values: Floats) -> Ints: ...
def count_relations(sets: Ints, width: int, stride: int) -> tuple[Ints, Floats]: ...
def weigh_relations(
    sets: Ints, count: int, scheme: str, base: float = 1
) -> tuple[Ints, Floats]: ...
def mean_groups(partition: _Partition, relations: Ints, weights: Floats) -> _Groups: ...
def max_min_groups(partition: _Partition, relations: Ints) -> _Groups: ...
def run_lagged(
    partition: _Partition,
    groups: _Groups,
    state: Floats,
    inputs: Floats,
    outputs: Floats,
    simulate: bool,
    last_shares: Floats | None = None,
) -> Floats: ...
def run_arma(
    partition: _Partition,
    groups: _Groups,
    ar_partition: _Partition,
    ar_groups: _Groups,
    error_partition: _Partition,
    state: Floats,
    inputs: Floats,
    outputs: Floats,
    simulate: bool,
) -> Floats: ...
def holdout_losses(partition: _Partition, y: Floats, error_sets: Ints, n_train: int) -> Floats: ...
