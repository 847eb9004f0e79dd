"""Parameters chosen by backtest."""

from __future__ import annotations

import itertools
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fuzzyts._estimator import clone
from fuzzyts._limits import MAX_CANDIDATES
from fuzzyts._optional import import_optional
from fuzzyts._threads import thread_map
from fuzzyts._typing import Floats
from fuzzyts._validation import as_thread_count, check_choice
from fuzzyts.evaluate._backtest import lay_windows, read_one_series
from fuzzyts.evaluate._scores import METRICS, score
from fuzzyts.evaluate._windows import Schedule
from fuzzyts.models._base import Forecaster
from fuzzyts.models._checks import check_forecaster


@dataclass(frozen=True, eq=False, kw_only=True)
class Search:
    """The best parameters that a search found, and the score of every candidate.

    Parameters
    ----------
    best_model : Forecaster
        The model with `best_params`, fitted on the whole series.
    best_params : dict
        The combination with the lowest score.
    metric : str
        The name of the score.
    best_score : float
        The score of `best_params`. It is the least of many, so it flatters the model: measure the
        error that you report on later data.
    naive_score : float
        The score of repeating the last known value, on the same windows.
    candidates : list of dict
        Every combination, in the order of the grid.
    scores : ndarray of shape (n_candidates,)
        The score of each candidate, which is infinite if it failed.
    failures : dict of int to str
        The cause for each candidate that failed, by its position.

    See Also
    --------
    search : Makes one.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> found = ft.search(ft.SeasonalNaive(2), {"season_length": [2, 3]}, [1, 2, 6] * 5)
    >>> found.best_params, found.best_score
    ({'season_length': 3}, 0.0)
    """

    best_model: Forecaster
    best_params: dict[str, Any]
    metric: str
    best_score: float
    naive_score: float
    candidates: list[dict[str, Any]] = field(repr=False)
    scores: Floats = field(repr=False)
    failures: dict[int, str] = field(repr=False)

    def to_frame(self) -> Any:
        """Return the candidates as a pandas frame, best first.

        Returns
        -------
        pandas.DataFrame
            A column for each parameter, the score, the naive forecast's score and, if a candidate
            failed, the cause.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> grid = {"season_length": [2, 3]}
        >>> ft.search(ft.SeasonalNaive(2), grid, [1, 2, 6] * 5, metric="mae").to_frame().round(2)
           season_length   mae  naive_mae
        1              3  0.00       3.33
        0              2  3.33       3.33
        """
        frame = import_optional("pandas", "pandas").DataFrame(self.candidates)
        frame[self.metric] = self.scores
        frame[f"naive_{self.metric}"] = self.naive_score
        if self.failures:
            frame["failure"] = [self.failures.get(i, "") for i in range(len(frame))]
        return frame.sort_values(self.metric, kind="stable")


def search(
    model: Forecaster,
    grid: Mapping[str, Iterable[Any]] | Sequence[Mapping[str, Iterable[Any]]],
    y: Any,
    *,
    h: int = 1,
    n_windows: int | None = None,
    step: int | None = None,
    refit: bool | int = False,
    metric: str = "rmse",
    X: Any = None,
    missing: str = "raise",
    n_jobs: int = 1,
) -> Search:
    """Choose a model's parameters by backtest, and fit the best on the whole series.

    Every combination in `grid` is scored on the same windows at the end of `y`. Unlike shuffled
    cross-validation, no candidate sees a value that is later than one it forecasts.

    Parameters
    ----------
    model : Forecaster
        The model, which is not changed. It gives the parameters that `grid` leaves out.
    grid : dict of str to list, or list of such dicts
        The values to try for each parameter. ``"model__p"`` is the parameter ``p`` of a wrapped
        model. Of equally good combinations, the first wins.
    y : array-like or pandas.Series
        The series, oldest value first.
    h : int, default 1
        The steps in each window. Use the horizon that you will forecast.
    n_windows : int, optional
        The number of cutoffs. By default the windows cover the last fifth of `y`.
    step : int, optional
        The distance between cutoffs, by default `h`.
    refit : bool or int, default False
        False fits each candidate once and then updates it, which is the quickest. True fits at
        every cutoff, and an integer k at every k-th.
    metric : {"rmse", "mse", "mae", "mape", "smape", "mase"}, default "rmse"
        The score to make small. Squared errors favour forecasts of the mean, and absolute errors
        those of the median.
    X : array-like of shape (len(y), n_regressors), optional
        Regressors, which are taken as known in advance.
    missing : {"raise", "drop", "fill", "zero"}, default "raise"
        What to do with missing values and absent dates, as in `backtest`.
    n_jobs : int, default 1
        Threads, which share the candidates. -1 uses every core.

    Returns
    -------
    Search
        The best model, its parameters, and every candidate's score.

    Warns
    -----
    UserWarning
        If some candidates cannot be fitted. They rank last.

    See Also
    --------
    backtest : Score one model.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> y = ft.datasets.load("sunspots")
    >>> found = ft.search(ft.SeasonalNaive(2), {"season_length": range(5, 15)}, y[:250])
    >>> found.best_params
    {'season_length': 11}
    >>> len(found.best_model.predict(3))
    3
    """
    check_forecaster(model, "model")
    if X is not None:
        model._require_regressors_usable()
    schedule = Schedule.checked(h, n_windows, step, refit)
    windows, _ = lay_windows(read_one_series(y, X, missing), missing, schedule)
    check_choice(metric, "metric", METRICS)
    n_threads = as_thread_count(n_jobs)
    candidates = _expand(grid)
    # Built first, so that a misspelt name is refused before any work.
    models = [clone(model).set_params(**params) for params in candidates]
    naive_score = score(metric, windows.actuals, windows.naive_forecasts(), windows.train)

    def attempt(candidate: Forecaster) -> float | str:
        try:
            return score(metric, windows.actuals, windows.forecasts(candidate), windows.train)
        except ValueError as error:
            return str(error)

    outcomes = thread_map(attempt, models, n_threads)
    failures = {i: outcome for i, outcome in enumerate(outcomes) if isinstance(outcome, str)}
    _report(failures, candidates)
    scores = np.array([math.inf if isinstance(outcome, str) else outcome for outcome in outcomes])
    best = int(scores.argmin())
    return Search(
        best_model=clone(models[best]).fit(y, X, missing),
        best_params=candidates[best],
        metric=metric,
        best_score=float(scores[best]),
        naive_score=naive_score,
        candidates=candidates,
        scores=scores,
        failures=failures,
    )


def _expand(grid: Any) -> list[dict[str, Any]]:
    """Every combination, with the last name changing fastest."""
    parts = grid if isinstance(grid, list | tuple) else [grid]
    if not parts or not all(isinstance(part, Mapping) for part in parts):
        raise TypeError(f"grid must be a dict of lists, or a list of such dicts, got {grid!r:.80}")
    axes = [{name: _axis(name, values) for name, values in part.items()} for part in parts]
    if sum(math.prod(map(len, part.values())) for part in axes) > MAX_CANDIDATES:
        raise ValueError(f"grid has more than {MAX_CANDIDATES:,} combinations: try fewer values")
    return [
        dict(zip(part, values, strict=True))
        for part in axes
        for values in itertools.product(*part.values())
    ]


def _axis(name: str, values: Any) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TypeError(f"grid[{name!r}] must list the values to try: write [{values!r}]")
    listed = list(itertools.islice(values, MAX_CANDIDATES + 1))
    if not listed:
        raise ValueError(f"grid[{name!r}] is empty: give it a value, or leave it out")
    return listed


def _report(failures: dict[int, str], candidates: list[dict[str, Any]]) -> None:
    if not failures:
        return
    position, cause = next(iter(failures.items()))
    example = f"the first is {candidates[position]}: {cause}"
    if len(failures) == len(candidates):
        raise ValueError(f"every candidate in grid failed; {example}")
    warnings.warn(
        f"{len(failures)} of {len(candidates)} candidates failed and rank last; {example}",
        stacklevel=3,
    )
