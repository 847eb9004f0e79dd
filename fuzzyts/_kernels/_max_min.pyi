from fuzzyts._kernels._tables import _Groups, _Partition
from fuzzyts._typing import Floats, Ints

def compose_groups(partition: _Partition, relations: Ints) -> _Groups: ...
def run(
    partition: _Partition,
    relations: Ints,
    groups: _Groups,
    state: Floats,
    inputs: Floats,
    outputs: Floats,
    mode: int,
) -> Floats | None: ...
