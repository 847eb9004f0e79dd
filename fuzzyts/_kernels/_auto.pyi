from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzyts._kernels._member import Member
from fuzzyts._typing import Floats, Ints

SEASON_LIMIT: int
FEWEST_SPARE_ROWS: int

class RowsView:
    def __init__(
        self, n: int, y: Floats | None, X: Floats | None, calendar: Any, holidays: Ints | None
    ) -> None: ...

class Fitter:
    members: tuple[Member, ...]
    def __init__(
        self, members: Iterable[Member], tuning: dict[str, Any], constants: dict[str, Any]
    ) -> None: ...
    def fit(
        self, view: RowsView, choices: Any
    ) -> tuple[dict[str, Any], Floats, Floats, Floats]: ...
    def forecast_many(
        self,
        past: RowsView,
        starts: Ints,
        stops: Ints,
        future: RowsView,
        choices: Any,
        quantiles: Floats,
        table: Floats,
        done: NDArray[np.uint8],
        strays: Ints,
    ) -> None: ...

class Runner:
    def __init__(self, fields: dict[str, Any], members: dict[str, Member]) -> None: ...
    @property
    def state_size(self) -> int: ...
    def advance(self, state: Floats, view: RowsView) -> tuple[Floats, Floats]: ...
    def forecast(self, state: Floats, view: RowsView, quantiles: Floats | None) -> Floats: ...
    def find_stray_regressor(self, view: RowsView) -> int: ...
