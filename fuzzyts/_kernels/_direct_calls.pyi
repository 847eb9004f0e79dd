from typing import Any, TypeAlias, TypedDict, final, type_check_only

from fuzzyts._dates._places import Calendar
from fuzzyts._typing import Floats, Ints

_Arrays: TypeAlias = dict[str, Any]

CLUSTER_LIMIT: int
SEASON_LIMIT: int

@type_check_only
class Settings(TypedDict):
    season: int
    outer_season: int
    max_step: int
    n_rows: int
    n_clusters: int
    seed: int

@final
class Table:
    def __init__(
        self, n: int, y: Floats | None, X: Floats | None, calendar: Calendar, holidays: Ints | None
    ) -> None: ...

def default_settings(table: Table, season: int, outer_season: int) -> Settings: ...
def shortest_series(settings: Settings) -> int: ...
def fit(table: Table, settings: Settings) -> tuple[_Arrays, Floats]: ...
def held_out_forecasts(table: Table, settings: Settings, origins: Ints, steps: Ints) -> Floats: ...
def advance(arrays: _Arrays, state: Floats, table: Table) -> tuple[Floats, Floats]: ...
def extend(arrays: _Arrays, state: Floats, ahead: Table) -> Floats: ...
def state_size(arrays: _Arrays) -> int: ...
