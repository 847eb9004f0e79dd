from fuzzyts._typing import Floats, Ints

def run(
    lags: Ints,
    offset: float,
    scale: float,
    bells: Floats,
    coef: Floats,
    state: Floats,
    inputs: Floats,
    outputs: Floats,
    mode: int,
) -> Floats | None: ...
def train(
    lags: Ints,
    scaled: Floats,
    bells: Floats,
    coef: Floats,
    ridge: float,
    step: float,
    losses: Floats,
) -> int: ...
