from fuzzyts._typing import Floats

def run(
    partition: tuple[Floats, bool],
    hidden_weights: Floats,
    output_weights: Floats,
    state: Floats,
    inputs: Floats,
    outputs: Floats,
    mode: int,
) -> Floats | None: ...
def train(
    hidden_weights: Floats,
    output_weights: Floats,
    samples: Floats,
    weight_decay: float,
    max_iter: int,
    tol: float,
) -> float: ...
