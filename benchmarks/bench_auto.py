"""`AutoFuzzy` against augurs, statsforecast and the first release, with both sides' errors.

The windows are those that end before the scoreboard's, and each side takes turns on a batch of
series, so that a change in the machine's load hits both.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

import fuzzyts as ft
from benchmarks import released
from benchmarks.harness import Row, Timing, race, speedup
from benchmarks.series import m3
from benchmarks.tasks import COLLECTIONS, TASKS, Window, windows_of
from fuzzyts._typing import Floats
from tests.simulated import Case, simulated

# Takes the windows of a batch, and returns the call that forecasts them all.
Contender = Callable[[Sequence[Window]], Callable[[], Sequence[Floats]]]
BATCH = 50
STAND_INS = {
    "nn5_daily": "daily, with a yearly cycle",
    "favorita": "daily, with a yearly cycle",
    "m4_hourly": "hourly, with a weekly cycle",
}


def in_one_frame(windows: Sequence[Window]) -> Callable[[], Sequence[Floats]]:
    parts = [
        pd.DataFrame({"unique_id": i, "ds": window.y.index, "y": window.y.to_numpy()})
        for i, window in enumerate(windows)
    ]
    frame, h = pd.concat(parts, ignore_index=True), len(windows[0].actual)
    model = ft.AutoFuzzy(None if windows[0].dated else windows[0].season)
    run = partial(ft.forecast, frame, h, model=model, level=[80, 95], missing="fill", alias="f")
    return lambda: list(run()["f"].to_numpy().reshape(-1, h))


def one_by_one(
    forecast: Callable[[Floats, int, int], Floats], windows: Sequence[Window]
) -> Callable[[], Sequence[Floats]]:
    jobs = [(np.array(window.filled), window.season, len(window.actual)) for window in windows]

    def run() -> list[Floats]:
        with warnings.catch_warnings(action="ignore"):
            return [forecast(*job) for job in jobs]

    return run


def auto_fuzzy(y: Floats, season: int, h: int) -> Floats:
    return ft.AutoFuzzy(season).fit(y).predict(h).mean


def augurs_mstl(y: Floats, season: int, h: int) -> Floats:
    import augurs

    model = augurs.MSTL.ets([24, 168] if season == 24 else [season])
    model.fit(y)
    return np.asarray(model.predict(h, level=0.95).point())


def statsforecast(name: str, level: list[int] | None, y: Floats, season: int, h: int) -> Floats:
    from statsforecast import models

    mean: Floats = getattr(models, name)(season_length=season).forecast(y, h, level=level)["mean"]
    return mean


def _windows(cases: Sequence[Case]) -> list[Window]:
    return [Window(pd.Series(c.train), None, None, c.test, c.season, c.season) for c in cases]


def _collection(name: str, count: int) -> tuple[str, list[Window]]:
    if not COLLECTIONS.is_dir():
        return f"simulated, as {name} is absent", _windows(simulated(STAND_INS[name], count, 0))
    task = next(task for task in TASKS if task.collection == name)
    return name, list(windows_of(task, tuning=True, most_series=count))


def _compare(
    work: str,
    sides: tuple[Contender, Contender],
    peer: str,
    sample: tuple[str, list[Window]],
    target: float | None,
) -> Row:
    from benchmarks.scoreboard import scaled_error  # which the first release cannot import

    label, windows = sample
    seconds, errors = np.zeros(2), ([], [])
    for first in range(0, len(windows), BATCH):
        batch = windows[first : first + BATCH]
        runs = [side(batch) for side in sides]
        for run, record in zip(runs, errors, strict=True):
            record.extend(map(scaled_error, batch, run()))
        timing = race(*runs, quick=True)
        seconds += timing.ours / len(windows), timing.peer / len(windows)
    ours, theirs = np.nanmean(errors, axis=1)
    size = f"{len(windows)} series, MASE {ours:.3f} against {theirs:.3f}"
    return speedup(f"{work}, {label}", peer, {size: Timing(*seconds.tolist())}, target)


def rows(quick: bool) -> Iterator[Row]:
    count, cases = (20, m3(75)) if quick else (200, m3(5))
    monthly = "M3 monthly", _windows([case for case in cases if case.season == 12])
    nn5, favorita, m4 = (_collection(name, count) for name in STAND_INS)
    many, single = "ft.forecast with two levels", "AutoFuzzy, one series at a time"
    for sample in monthly, nn5, m4:
        sides = in_one_frame, partial(one_by_one, augurs_mstl)
        yield _compare(many, sides, "augurs MSTL.ets", sample, 4)
    for sample in nn5, favorita:
        sides = in_one_frame, partial(one_by_one, partial(statsforecast, "MSTL", [80, 95]))
        yield _compare(many, sides, "statsforecast MSTL", sample, 15)
    for name, target in ("AutoETS", 150), ("AutoTheta", None):
        sides = (
            partial(one_by_one, auto_fuzzy),
            partial(one_by_one, partial(statsforecast, name, None)),
        )
        yield _compare(single, sides, f"statsforecast {name}", ("M3", _windows(cases)), target)
    if released.released_folder() is not None:
        with released.Released() as peer:
            for sample in ("M3", _windows(cases)), nn5, m4:
                theirs = partial(_as_released, peer)
                yield _compare(single, (_on_arrays, theirs), released.NAME, sample, None)


def _on_arrays(windows: Sequence[Window]) -> Callable[[], Sequence[Floats]]:
    return one_by_one(auto_fuzzy, windows)


def _forecasts(windows: Sequence[Window]) -> Sequence[Floats]:
    return _on_arrays(windows)()


def _as_released(
    peer: released.Released, windows: Sequence[Window]
) -> Callable[[], Sequence[Floats]]:
    forecasts, run = peer.call(_forecasts, windows), peer.prepare(_on_arrays, windows)
    return lambda: run() or forecasts
