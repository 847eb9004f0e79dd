"""Tables 3 and 4 of Kocak (2013): the fuzzy ARMA model and its baselines on the IMKB index."""

from __future__ import annotations

import statistics
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from fuzzyts import metrics
from fuzzyts._estimator import clone
from fuzzyts._papers._data import Data
from fuzzyts._papers._experiment import Experiment, Scores, Split
from fuzzyts._typing import Floats
from fuzzyts.models._chen import Chen
from fuzzyts.models._fuzzy_arma import FuzzyARMA
from fuzzyts.models._interval_ann import IntervalANN
from fuzzyts.models._intervals import Intervals
from fuzzyts.models._song_chissom import SongChissom

TITLE = "Kocak (2013), fuzzy ARMA"

# The paper prints lengths and counts. The starts, the end and the ratios below are not printed:
# they are the ones that give its forecasts. The end is the maximum of the training values.
_START, _ROUND_START, _END = 60404, 60400, 71543
_COUNTS = range(5, 36)
_LENGTHS = range(300, 2301, 100)
_ERROR_LENGTHS = range(300, 2101, 100)
_ORDERS = [2, 3, 4, 5]
# The paper does not say which numbers of hidden units it tried; its best have 5 and 6.
_HIDDEN = [1, 2, 3, 4, 5, 6]


def _grid(length: int) -> Intervals:
    return Intervals(_ROUND_START, length)


def _equal(count: int) -> Floats:
    return _START + round((_END - _START) / count) * np.arange(count + 1.0)


def _geometric(ratio: float) -> Floats:
    return _START * (1 + ratio) ** np.arange(25.0)


# By the size of the test set: each method's published error, and its best settings.
_TABLES: dict[int, dict[str, tuple[float, Any]]] = {
    7: {
        "fuzzy ARMA": (606.07, FuzzyARMA(_grid(2200), Intervals(-3400, 1400), _grid(300))),
        "Song and Chissom": (1161.91, SongChissom(_equal(9))),
        "Chen": (1001.70, Chen(_grid(300))),
        "Chen, high order": (928.70, Chen(_grid(2200), 3)),
        "distribution": (1365.14, Chen(_grid(1000))),
        "average": (1014.73, Chen(_grid(200))),
        "ratio": (1317.77, Chen(_geometric(0.0091689))),
        "interval network": (1034.06, IntervalANN(_grid(600), 2, 5, n_init=1)),
    },
    15: {
        "fuzzy ARMA": (865.28, FuzzyARMA(_grid(1400), Intervals(-2550, 400), _grid(900))),
        "Song and Chissom": (919.47, SongChissom(_equal(20))),
        "Chen": (925.42, Chen(_grid(900))),
        "Chen, high order": (954.17, Chen(_grid(1400), 2)),
        "distribution": (1052.90, Chen(_grid(1000))),
        "average": (1283.18, Chen(_grid(200))),
        "ratio": (896.96, Chen(_geometric(0.00816888))),
        "interval network": (1060.12, IntervalANN(_grid(1500), 2, 6, n_init=1)),
    },
}


def experiments(data: Data | None) -> Iterator[Experiment]:
    if data is not None:
        yield from _columns(data.imkb, proposed=True)
        yield Experiment("IMKB, the appendix's R/S statistic", 1.6523, partial(_r_s, data.imkb))


def comparisons(data: Data | None) -> Iterator[Experiment]:
    if data is not None:
        yield from _columns(data.imkb, proposed=False)


def _columns(y: Floats, *, proposed: bool) -> Iterator[Experiment]:
    for n_test, table in _TABLES.items():
        for method, (published, model) in table.items():
            if isinstance(model, FuzzyARMA) == proposed:
                measure = partial(_measure, Split(y, n_test), method, model)
                yield Experiment(f"IMKB, last {n_test}: {method}", published, measure)


def _r_s(y: Floats) -> Scores:
    return Scores(metrics.rescaled_range(y), None, None, None)


def _measure(split: Split, method: str, model: Any) -> Scores:
    at_settings = split.error(model)
    lengths = [_grid(length) for length in _LENGTHS]
    match method:
        case "fuzzy ARMA":
            on_test = _search(split.y, split.n_test, lengths, model.error_intervals.start)
            # The paper's start for the errors comes from its best result on the test set.
            on_training = _search(split.train, split.n_validation, lengths, 0)
            return Scores(
                at_settings, split.error(on_test), split.error(on_training), split.naive_error()
            )
        case "Song and Chissom":
            return split.compare(at_settings, model, {"intervals": list(map(_equal, _COUNTS))})
        case "Chen":
            return split.compare(at_settings, model, {"intervals": lengths})
        case "Chen, high order":
            return split.compare(at_settings, model, {"intervals": lengths, "order": _ORDERS})
        case "interval network":
            seeded = (clone(model).set_params(random_state=seed) for seed in range(5))
            grid: dict[str, list[Any]] = {"intervals": lengths, "order": _ORDERS, "hidden": _HIDDEN}
            return split.compare(statistics.median(map(split.error, seeded)), model, grid)
    # A rule leaves nothing to choose.
    return Scores(at_settings, None, split.error(Chen(method)), split.naive_error())


def _search(y: Floats, validation: int, lengths: list[Intervals], error_start: float) -> FuzzyARMA:
    error_lengths = [Intervals(error_start, length) for length in _ERROR_LENGTHS]
    return FuzzyARMA.search(y, validation, intervals=lengths, error_intervals=error_lengths)
