"""Errors on long series, with regressors and in business: python -m benchmarks.scoreboard --help.

For each window a model is fitted anew on all that came before, and is given the regressors' future
values. MASE divides the mean absolute error by the mean absolute change over the task's lag in
that training part, and RMSSE does the same with squares. Both are averaged over the windows.

The models "direct" and "one-cluster" differ only in the number of clusters, and so show what the
clusters add. The published figures come from fev-bench (the electricity prices) and GIFT-Eval.
"""

from __future__ import annotations

import argparse
import statistics
import time
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

import fuzzyts as ft
from benchmarks import boosted_trees
from benchmarks.tasks import COLLECTIONS, GROUPS, TASKS, Task, Window, windows_of
from fuzzyts._typing import Floats

# Gives the forecast, and under it the bounds of the 80% interval if it has any.
Model = Callable[[Window], Floats]


class Score(NamedTuple):
    error: float
    coverage: float
    seconds: float


NOT_RUN = Score(np.nan, np.nan, np.nan)
# A thousand series would take LightGBM half an hour.
MOST_BOOSTED_WINDOWS = 200


def ours(name: str, **settings: Any) -> Model:
    def forecast(window: Window) -> Floats:
        model = getattr(ft, name)(None if window.dated else window.season, **settings)
        y = window.y if window.dated else window.y.to_numpy()
        try:
            model.fit(y, window.X, "fill" if window.y.hasnans else "raise")
        except ValueError as error:
            if "too short" not in str(error):
                raise
            return np.full((1, len(window.actual)), np.nan)
        result = model.predict(len(window.actual), window.X_ahead, 80)
        return np.array([result.mean, result.lower[80], result.upper[80]])

    return forecast


def seasonal_naive(window: Window) -> Floats:
    return np.resize(window.filled[-window.lag :], (1, len(window.actual)))


def mstl(window: Window) -> Floats:
    """statsforecast's MSTL, on the last 8 long seasons or 2,000 values, and without regressors."""
    from statsforecast.models import MSTL

    y, season = window.filled, window.season
    lengths = [season, 7 * season] if season in (24, 48) else [season]
    lengths = [length for length in lengths if 1 < length <= len(y) // 2]
    if not lengths:
        return np.full((1, len(window.actual)), np.nan)
    recent = y[-max(8 * lengths[-1], 2000) :]
    return np.array([MSTL(lengths).forecast(recent, len(window.actual))["mean"]])


def boosted(window: Window) -> Floats:
    """LightGBM, told the horizon. A fit takes about a second, so it is left out on short series."""
    y, h = window.filled, len(window.actual)
    if len(y) < (300 if window.X is not None else 1500):
        return np.full((1, h), np.nan)
    X = None if window.X is None else np.vstack([window.X[-len(y) :], np.asarray(window.X_ahead)])
    return boosted_trees.forecast(y, X, h, window.season)[None]


MODELS: dict[str, Model] = {
    "naive": seasonal_naive,
    "mstl": mstl,
    "lightgbm": boosted,
    "auto": ours("AutoFuzzy"),
    "direct": ours("DirectFuzzyFunctions"),
    "one-cluster": ours("DirectFuzzyFunctions", n_clusters=1),
}


def scaled_error(window: Window, mean: Floats, squared: bool = False) -> float:
    """NaN where the training part never changes, or nothing was observed."""
    power, train = 2 if squared else 1, window.y.to_numpy()
    changes = np.abs(train[window.lag :] - train[: -window.lag]) ** power
    errors = np.abs(window.actual - mean) ** power
    if not np.nansum(changes) or np.isnan(errors).all():
        return np.nan
    return float((np.nanmean(errors) / np.nanmean(changes)) ** (1 / power))


def score(model: Model, task: Task, windows: Sequence[Window]) -> Score:
    """All NaN if the model does not apply to one of the windows."""
    errors, inside, seconds = [], [], 0.0
    for window in windows:
        start = time.process_time()
        with warnings.catch_warnings(action="ignore"):
            mean, *bounds = model(window)
        seconds += time.process_time() - start
        errors.append(scaled_error(window, mean, task.squared))
        if np.isnan(mean).any():
            return NOT_RUN
        if bounds:
            holds = (bounds[0] <= window.actual) & (window.actual <= bounds[1])
            inside.extend(holds[~np.isnan(window.actual)])
    coverage = 100 * float(np.mean(inside)) if inside else np.nan
    return Score(float(np.nanmean(errors)), coverage, seconds / len(windows))


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def cell(result: Score) -> str:
    if np.isnan(result.error):
        return ""
    coverage = "" if np.isnan(result.coverage) else f"{result.coverage:.0f}%, "
    duration = (
        f"{result.seconds * 1e3:.3g} ms" if result.seconds < 0.999 else f"{result.seconds:.3g} s"
    )
    return f"{result.error:.3f} ({coverage}{duration})"


def print_means(
    label: str, scores: dict[Task, list[Score]], divisors: dict[Task, float | None]
) -> None:
    """Each model's geometric mean of error / divisor, over the tasks that have a divisor."""
    rows = [
        [result.error / divisor for result in scores[task]]
        for task, divisor in divisors.items()
        if divisor
    ]
    if rows:
        means = np.exp(np.log(rows).mean(axis=0))
        print_row(label, *("" if np.isnan(mean) else f"**{mean:.3f}**" for mean in means), "", "")


def print_group(group: str, scores: dict[Task, list[Score]], names: list[str], fair: bool) -> None:
    """`fair` says that the windows are those of the published figures."""
    print_means(f"{group}, over {names[0]}", scores, {t: s[0].error for t, s in scores.items()})
    if fair:
        print_means(f"{group}, over the best", scores, {task: task.best for task in scores})
    means = [
        statistics.fmean(s.coverage for s in model) for model in zip(*scores.values(), strict=True)
    ]
    print_row(f"{group}, coverage", *("" if np.isnan(m) else f"{m:.1f}%" for m in means), "", "")


def read_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help="groups, or the starts of names; by default all")
    parser.add_argument("--models", default=",".join(MODELS), help="default: %(default)s")
    parser.add_argument("--tuning", action="store_true", help="use only earlier origins")
    parser.add_argument("--spread", type=int, default=1, help="horizons between tuning origins")
    parser.add_argument("--series", type=int, help="at most so many series of a collection")
    arguments = parser.parse_args(argv)
    if unknown := set(arguments.models.split(",")) - set(MODELS):
        parser.error(f"no model is called {', '.join(unknown)}; choose from {', '.join(MODELS)}")
    return arguments


def main(argv: Sequence[str] | None = None) -> None:
    arguments = read_arguments(argv)
    if not COLLECTIONS.is_dir():
        print(
            f"The scoreboard was not run: its collections are absent from {COLLECTIONS}. "
            "Set FUZZYTS_DATA to the folder that holds collections/."
        )
        return
    names, starts = arguments.models.split(","), tuple(arguments.rows or [""])
    fair = not arguments.tuning and arguments.series is None
    print("Each cell: MASE or RMSSE (the share inside the 80% interval, the time for a window).")
    print("An empty cell is a model that does not apply. The last two columns were not run now.\n")
    print_row("collection/horizon", *names, "first release", "best other")
    print_row(*["---"] * (len(names) + 3))
    for group in GROUPS:
        scores: dict[Task, list[Score]] = {}
        for task in TASKS:
            if task.group != group or not (task.name.startswith(starts) or group in starts):
                continue
            windows = list(
                windows_of(
                    task,
                    tuning=arguments.tuning,
                    most_series=arguments.series,
                    spread=arguments.spread,
                )
            )
            scores[task] = [
                NOT_RUN
                if name == "lightgbm" and len(windows) > MOST_BOOSTED_WINDOWS
                else score(MODELS[name], task, windows)
                for name in names
            ]
            best = f"{task.best} ({task.by})" if task.best else ""
            figures = (f"{task.released:.3f}", best) if fair else ("", "")
            print_row(task.name + ", RMSSE" * task.squared, *map(cell, scores[task]), *figures)
        if scores:
            print_group(group, scores, names, fair)


if __name__ == "__main__":
    main()
