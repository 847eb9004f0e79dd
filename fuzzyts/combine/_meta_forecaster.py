"""Meta fuzzy functions over forecasters: Algorithm 2 of Tak (2018), Applied Soft Computing 73."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts import grids, metrics
from fuzzyts._dates._places import Calendar
from fuzzyts._estimator import clone
from fuzzyts._limits import MAX_MODELS
from fuzzyts._threads import thread_map
from fuzzyts._typing import Floats, RandomState
from fuzzyts._validation import (
    as_seed,
    as_thread_count,
    check_bool,
    check_choice,
    check_float,
    check_int,
)
from fuzzyts.combine._meta_functions import METRICS, MetaFuzzyFunctions, as_grid
from fuzzyts.models._base import Forecaster, TrainingRun
from fuzzyts.models._dated import DatedForecaster
from fuzzyts.models._recurrent import RecurrentFuzzyFunctions
from fuzzyts.models._rows import Rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The state of each model.
State: TypeAlias = tuple[Any, ...]

PAPER_POOL_SIZE = 10


class MetaForecaster(DatedForecaster):
    """A weighted mean of forecasters, with weights from meta fuzzy functions.

    The models are fitted without the last values of the series, and the weights are learnt from
    their one-step forecasts of those values. Use it when several models do about equally well.

    Parameters
    ----------
    models : list of Forecaster
        The models. They are left as they are: copies are fitted.
    combiner : MetaFuzzyFunctions, default=None
        Sets the grid, the metric and the clusterer. None is ``MetaFuzzyFunctions()``.
    validation : int, default=None
        The number of last values that the weights are learnt on. None is a fifth of the series.
    refit : bool, default=False
        Whether to fit the models again on the whole series, keeping the weights. The paper does
        not. Do so for rule models on a series with a trend.
    pool_size : int, default=None
        Keep only this many models: the best, the worst and others at random, out of those under
        `cutoff`. None keeps all.
    cutoff : float, default=0.5
        The share of the models, those with the lowest validation errors, that may join the pool.
    random_state : int, Generator or None, default=0
        The seed with which the pool is drawn.
    n_jobs : int, default=1
        The threads across the models. The result does not depend on it.

    Attributes
    ----------
    models_ : list of Forecaster
        The fitted copies.
    weights_ : ndarray
        The weight of each. They sum to 1.
    combiner_ : MetaFuzzyFunctions
        The fitted combiner.

    References
    ----------
    N. Tak (2018), "Meta fuzzy functions: Application of recurrent type-1 fuzzy functions", Applied
    Soft Computing 73.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> models = [ft.Naive(), ft.Chen(), ft.RecurrentFuzzyFunctions(optimizer="lm")]
    >>> model = ft.MetaForecaster(models).fit(ft.datasets.load("sunspots"))
    >>> int(model.weights_.argmax())
    2
    """

    models_: list[Forecaster]
    combiner_: MetaFuzzyFunctions

    def __init__(
        self,
        models: Sequence[Forecaster],
        combiner: MetaFuzzyFunctions | None = None,
        validation: int | None = None,
        *,
        refit: bool = False,
        pool_size: int | None = None,
        cutoff: float = 0.5,
        random_state: RandomState = 0,
        n_jobs: int = 1,
    ) -> None:
        self.models = models
        self.combiner = combiner
        self.validation = validation
        self.refit = refit
        self.pool_size = pool_size
        self.cutoff = cutoff
        self.random_state = random_state
        self.n_jobs = n_jobs

    @classmethod
    def recurrent_pool(
        cls,
        p: int | Iterable[int] | None = None,
        q: int | Iterable[int] | None = None,
        n_clusters: int | Iterable[int] | None = None,
        *,
        model: RecurrentFuzzyFunctions | None = None,
        combiner: MetaFuzzyFunctions | None = None,
        validation: int | None = None,
        random_state: RandomState = 0,
        n_jobs: int = 1,
    ) -> Self:
        """Build the paper's pool of recurrent fuzzy function models.

        There is a copy of `model` for each point of a grid, and `fit` draws ten of them.

        Parameters
        ----------
        p, q, n_clusters : int or iterable of int, default=None
            The axes of the grid. None takes the paper's: `p` from 1 to 5, `q` from 1 to 2, and 2
            to 5 clusters.
        model : RecurrentFuzzyFunctions, default=None
            Gives the other settings, such as the optimizer. None takes the defaults.
        combiner : MetaFuzzyFunctions, default=None
            Sets the grid, the metric and the clusterer. None is ``MetaFuzzyFunctions()``.
        validation : int, default=None
            The number of last values that the weights are learnt on. None is a fifth of the series.
        random_state : int, Generator or None, default=0
            The seed with which the pool is drawn.
        n_jobs : int, default=1
            The threads across the models. The result does not depend on it.

        Returns
        -------
        MetaForecaster
            The combination, not yet fitted.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> len(ft.MetaForecaster.recurrent_pool(p=[1, 2]).models)
        16
        """
        model = RecurrentFuzzyFunctions() if model is None else model
        if not isinstance(model, RecurrentFuzzyFunctions):
            raise TypeError(f"model must be a RecurrentFuzzyFunctions or None, got {model!r}")
        axes = grids.tak_2020()
        for name, values in {"p": p, "q": q, "n_clusters": n_clusters}.items():
            if values is not None:
                axes[name] = as_grid(values, name, partial(check_int, name=name, low=0))
        size = math.prod(map(len, axes.values()))
        check_int(size, "the number of models that p, q and n_clusters make", 1, MAX_MODELS)
        models = [
            clone(model).set_params(**dict(zip(axes, values, strict=True)))
            for values in product(*axes.values())
        ]
        return cls(
            models,
            combiner,
            validation,
            pool_size=PAPER_POOL_SIZE,
            random_state=random_state,
            n_jobs=n_jobs,
        )

    @property
    def weights_(self) -> Floats:
        """The weight of each of `models_`."""
        self._require_fitted()
        return self.combiner_.weights_

    @property
    def _uses_regressors(self) -> bool:  # type: ignore[override]
        models = vars(self).get("models_") or _check_models(self.models)
        # A pool that was fitted with regressors may have drawn no model that reads them.
        return self._last_regressors is not None or any(m._uses_regressors for m in models)

    @property
    def _uses_calendar(self) -> bool:  # type: ignore[override]
        models = vars(self).get("models_") or _check_models(self.models)
        return any(model._uses_calendar for model in models)

    def _learn_dated(self, y: Floats, X: Floats | None, calendar: Calendar) -> State:
        candidates = _check_models(self.models)
        combiner = MetaFuzzyFunctions() if self.combiner is None else clone(self.combiner)
        if not isinstance(combiner, MetaFuzzyFunctions):
            raise TypeError(f"combiner must be a MetaFuzzyFunctions or None, got {combiner!r}")
        validation = max(len(y) // 5, 1) if self.validation is None else self.validation
        validation = check_int(validation, "validation", 1)
        refit, n_threads = check_bool(self.refit, "refit"), as_thread_count(self.n_jobs)
        metric = getattr(metrics, check_choice(combiner.metric, "metric", METRICS))
        size = MAX_MODELS if self.pool_size is None else check_int(self.pool_size, "pool_size", 1)
        cutoff = check_float(self.cutoff, "cutoff", above=0.0, at_most=1.0)
        seed = as_seed(self.random_state)
        self._require_length(y, validation + 1)

        # Steps 1 and 2: train each model, and collect its forecasts of what it has not seen.
        rows, split = Rows(y, X, calendar), len(y) - validation
        try:
            models = self._fit_models(candidates, Rows(*rows.part(slice(split))), n_threads)
        except ValueError as error:
            raise ValueError(
                f"with the last {validation} of {len(y)} values kept for validation: {error}"
            ) from error
        actual, regressors, places = rows.part(slice(split, None))
        Z = np.column_stack([_run(m, m._state, actual, regressors, places)[0] for m in models])
        if places.observed is not None and places.observed.any():
            Z, actual = Z[places.observed], actual[places.observed]
        pool = list(range(len(models)))
        if len(pool) > size:
            pool = _draw_pool([metric(actual, column) for column in Z.T], size, cutoff, seed)

        # Steps 3 to 9.
        self.combiner_ = combiner.fit(Z[:, pool], actual)
        self.models_ = [models[i] for i in pool]
        if refit:
            self.models_ = self._fit_models([candidates[i] for i in pool], rows, n_threads)
        return self._recover_start()

    def _recover_start(self) -> State:
        return tuple([model._start for model in self.models_])

    def _fit_models(
        self, models: Sequence[Forecaster], rows: Rows, n_threads: int
    ) -> list[Forecaster]:
        def fit(model: Forecaster) -> Forecaster:
            return self._fit_part(model, rows.y, _regressors(model, rows.X), rows.calendar)

        return thread_map(fit, models, n_threads)

    def _learn_and_advance(self, y: Floats, X: Floats | None, calendar: Calendar) -> TrainingRun:
        start = self._learn_dated(y, X, calendar)
        runs = [_finish_run(model, Rows(y, X, calendar)) for model in self.models_]
        forecasts, states = zip(*runs, strict=True)
        return TrainingRun(start, self._mix(lambda i, _: forecasts[i]), states)

    def _advance_dated(
        self, state: State, y: Floats, X: Floats | None, calendar: Calendar
    ) -> tuple[Floats, State]:
        runs = [_run(m, own, y, X, calendar) for m, own in zip(self.models_, state, strict=True)]
        forecasts, states = zip(*runs, strict=True)
        return self._mix(lambda i, _: forecasts[i]), states

    def _extend_dated(self, state: State, h: int, X: Floats | None, calendar: Calendar) -> Floats:
        return self._mix(lambda i, m: m._extend_dated(state[i], h, _regressors(m, X), calendar))

    def _simulate_dated(
        self, state: State, shocks: Floats, X: Floats | None, calendar: Calendar
    ) -> Floats:
        """As for the mean, each model follows its own path. They all meet the same shocks."""
        return self._mix(
            lambda i, m: m._simulate_dated(state[i], shocks, _regressors(m, X), calendar)
        )

    def _doubts(self, state: State, h: int, X: Floats | None, calendar: Calendar) -> list[str]:
        doubts = (
            doubt
            for model, own, weight in zip(self.models_, state, self.weights_, strict=True)
            if weight
            for doubt in model._doubts(own, h, _regressors(model, X), calendar)
        )
        return list(dict.fromkeys(doubts))

    def _mix(self, forecasts_of: Callable[[int, Forecaster], Floats]) -> Floats:
        """Step 10. A model without weight is not asked, so it cannot spoil the mean."""
        weights = self.combiner_.weights_
        if len(weights) != len(self.models_) or not weights.any():
            raise ValueError("weights_ and models_ were changed after fit: fit again")
        with np.errstate(over="ignore", invalid="ignore"):
            terms = (w * forecasts_of(i, self.models_[i]) for i, w in enumerate(weights) if w)
            return np.asarray(sum(terms))

    def __repr__(self) -> str:
        """A long list of models is cut short, since errors and summaries start with this."""
        text, models = super().__repr__(), self.models
        if isinstance(models, list | tuple) and len(models) > PAPER_POOL_SIZE:
            short = f"[{models[0]!r}, <{len(models) - 2} more>, {models[-1]!r}]"
            return text.replace(repr(models), short, 1)
        return text

    def _describe(self) -> str:
        order = np.argsort(-self.weights_, kind="stable")
        return "\n".join(
            [
                "Weights of the models:",
                *(f"  {self.weights_[i]:.3f}  {i}: {self.models_[i]!r}" for i in order),
                "Each meta fuzzy function (MFF) is one set of weights, scored on the last values.",
                self.combiner_._describe(),
            ]
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the weights of the functions at the chosen number of clusters and fuzziness.

        The models are numbered in the order of `models_`.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, default=None
            Where to draw. None makes a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> y = ft.datasets.load("sunspots")
        >>> ax = ft.MetaForecaster([ft.Naive(), ft.Chen(), ft.Chen(20)]).fit(y).plot()
        """
        self._require_fitted()
        return self.combiner_.plot(ax)


def _check_models(models: Any) -> Sequence[Forecaster]:
    if not isinstance(models, list | tuple) or not all(isinstance(m, Forecaster) for m in models):
        raise TypeError(
            f"models must be a list of forecasters, such as [Naive(), Chen()], got {models!r:.200}"
        )
    check_int(len(models), "the number of models", 1, MAX_MODELS)
    return models


def _draw_pool(errors: list[float], size: int, cutoff: float, seed: int) -> list[int]:
    """Of the models under the cut-off: the best, the worst, and others at random."""
    admitted = np.argsort(errors, kind="stable")[: max(size, round(cutoff * len(errors)))]
    others = np.random.default_rng(seed).permutation(admitted[1:-1])
    return sorted(map(int, [admitted[0], admitted[-1], *others][:size]))


def _regressors(model: Forecaster, X: Floats | None) -> Floats | None:
    return X if X is not None and model._uses_regressors else None


def _run(
    model: Forecaster, state: Any, y: Floats, X: Floats | None, calendar: Calendar
) -> tuple[Floats, Any]:
    return model._advance_dated(state, y, _regressors(model, X), calendar)


def _finish_run(model: Forecaster, rows: Rows) -> tuple[Floats, Any]:
    """Over all the rows, of which the model was fitted on the first part or the whole."""
    seen = len(model.fitted_values_)
    if seen == len(rows.y):
        return model.fitted_values_, model._state
    forecasts, state = _run(model, model._state, *rows.part(slice(seen, None)))
    return np.concatenate([model.fitted_values_, forecasts]), state


saved.declare(
    MetaForecaster,
    {
        "models_": saved.many(list, "models", saved.fitted(Forecaster)),
        "combiner_": saved.fitted(MetaFuzzyFunctions),
    },
    check=lambda model: saved.require(
        len(model.models_) == len(model.combiner_.weights_), "lacks a weight for each model"
    ),
    state=lambda model: saved.tuple_of(*map(saved.state_of, model.models_)),
)
