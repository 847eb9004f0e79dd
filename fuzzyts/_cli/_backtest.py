"""`fuzzyts backtest`."""

from __future__ import annotations

import math
import statistics
from argparse import Namespace
from dataclasses import dataclass, field

import numpy as np

from fuzzyts._cli._models import QUICK_MODELS, build_models
from fuzzyts._cli._output import counted, number_cells, say, write_rows
from fuzzyts._cli._run import (
    for_each_block,
    id_cells,
    read_collection,
    seasons_of,
    warn_of,
    warn_of_doubts,
)
from fuzzyts._cli._series import Collection
from fuzzyts._dates._places import calendar_of
from fuzzyts.evaluate._scores import all_scores, interval_scores
from fuzzyts.evaluate._windows import DEFAULT_FITS, Schedule, Windows
from fuzzyts.models._assembly import Block
from fuzzyts.models._base import Forecaster
from fuzzyts.models._bounds import check_levels

_COLUMNS = ("rmse", "mae", "mape", "smape", "mase", "rmse_vs_naive")
_DIGITS = 6


@dataclass
class _Comparison:
    """The models on one series, each with its scores or else the cause of its failure."""

    n_windows: int = 0
    scores: dict[str, dict[str, float]] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)

    def score(self, model: str, column: str, default: float = math.nan) -> float:
        return self.scores.get(model, {}).get(column, default)


def run_backtest(arguments: Namespace) -> None:
    levels = check_levels(arguments.level)
    collection = read_collection(arguments)
    season = seasons_of(collection, arguments)[0]
    chosen = arguments.model or [m for m in QUICK_MODELS if m != "seasonal-naive" or season > 1]
    # On a tie the naive forecast ranks first.
    models = build_models(["naive", *chosen], season, arguments)
    comparisons = [_Comparison() for _ in collection.names]

    def compare(first: int, block: Block, causes: dict[int, str]) -> None:
        for series in set(range(len(block.offsets) - 1)) - causes.keys():
            try:
                windows = _lay_windows(collection, block.part(series, series + 1), arguments)
            except ValueError as error:
                causes[series] = str(error)
            else:
                comparisons[first + series] = _compare(models, windows, levels)

    for_each_block(collection, compare, arguments)
    warn_of(
        [
            f"{model} failed{f' on series {name!r}' * collection.named}: {cause}"
            for name, comparison in zip(collection.names, comparisons, strict=True)
            for model, cause in comparison.failures.items()
        ]
    )
    for model in models:
        doubts = {i: c.doubts[model] for i, c in enumerate(comparisons) if model in c.doubts}
        warn_of_doubts(collection, doubts, f"a forecast of {model}")
    say(_describe(list(models), comparisons, arguments.horizon))
    columns = [*_COLUMNS]
    columns += [f"{name}-{level:g}" for level in levels for name in ("coverage", "interval_score")]
    write_rows([[*id_cells(collection), "model", *columns]])
    for series, comparison in enumerate(comparisons):
        for model in sorted(models, key=lambda model: comparison.score(model, "rmse", math.inf)):
            scores = number_cells([comparison.score(model, name) for name in columns], _DIGITS)
            write_rows([[*id_cells(collection, series), model, *scores]])


def _lay_windows(collection: Collection, series: Block, arguments: Namespace) -> Windows:
    """The whole last fifth by default, with the fits spread evenly over it."""
    y, h, n_windows = series.y, arguments.horizon, arguments.windows
    n_values = int(np.sum(~np.isnan(y))) if collection.missing == "drop" else len(y)
    if (n_windows or 1) * h >= n_values:
        raise ValueError(
            f"{counted(n_values, 'value')} cannot hold {counted(n_windows or 1, 'window')} of "
            f"{counted(h, 'step')} after the training data: lower -H or --windows"
        )
    n_windows = n_windows or len(Schedule(h, None, h, 0).positions(n_values))
    schedule = Schedule(h, n_windows, h, math.ceil(n_windows / DEFAULT_FITS))
    calendar = calendar_of(collection.frequency, series.times, collection.zone)
    season = seasons_of(collection, arguments)[0]
    return Windows(schedule, y, None, collection.missing, season, calendar)


def _compare(
    models: dict[str, Forecaster], windows: Windows, levels: tuple[float, ...]
) -> _Comparison:
    comparison = _Comparison(len(windows.positions))
    for name, model in models.items():
        try:
            table, _, doubts = windows.outcome(model, levels, 1)
        except ValueError as error:
            comparison.failures[name] = str(error)
            continue
        if doubts:
            comparison.doubts[name] = doubts[min(doubts)]
        lower, upper = (dict(zip(levels, table[side::2], strict=True)) for side in (1, 2))
        scores = comparison.scores[name] = all_scores(windows.actuals, table[0], windows.train)
        scores |= interval_scores(windows.actuals, lower, upper)
        if naive_error := comparison.score("naive", "rmse"):
            scores["rmse_vs_naive"] = scores["rmse"] / naive_error
    return comparison


def _describe(models: list[str], comparisons: list[_Comparison], h: int) -> str:
    counts = {comparison.n_windows for comparison in comparisons} - {0}
    tested = f"{'up to ' * (len(counts) > 1)}{counted(max(counts), 'window')}"
    tested = f"tested on the last {tested} of {counted(h, 'step')}"
    scored = [c for c in comparisons if "rmse_vs_naive" in c.scores.get("naive", ())]
    if not scored:
        return f"{tested}; the naive forecast makes no error"
    ratios = {
        model: statistics.median(c.score(model, "rmse_vs_naive", math.inf) for c in scored)
        for model in models
    }
    best = min(ratios, key=ratios.__getitem__)
    if best == "naive":
        return f"{tested}; no model beats the naive forecast"
    median = " on the median series" * (len(scored) > 1)
    return f"{tested}; {best} is best, with {ratios[best]:.3g} times the naive RMSE{median}"
