from fuzzyts._typing import Floats

def run(
    partition: tuple[Floats, bool], state: Floats, inputs: Floats, outputs: Floats, mode: int
) -> Floats | None: ...
