"""Our forecasters as sktime forecasters."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from fuzzyts._estimator import clone
from fuzzyts._limits import MAX_HORIZON
from fuzzyts._optional import import_optional
from fuzzyts._typing import Floats, Ints
from fuzzyts._validation import check_int
from fuzzyts.integrations._levels import predict_at_levels
from fuzzyts.models._base import Forecaster
from fuzzyts.models._checks import check_forecaster
from fuzzyts.models._naive import Naive
from fuzzyts.models._recurrent import RecurrentFuzzyFunctions

if TYPE_CHECKING:
    import pandas as pd
    from sktime.forecasting.base import BaseForecaster
else:
    BaseForecaster = import_optional("sktime.forecasting.base", "sktime").BaseForecaster
    pd = import_optional("pandas", "sktime")

__all__ = ["SktimeForecaster"]


class SktimeForecaster(BaseForecaster):  # type: ignore[misc]
    """Run a fuzzyts forecaster inside sktime.

    It works in sktime's pipelines, tuners and evaluation, and gives intervals and quantiles. The
    dates of the series reach the model, so it finds its season as it does outside sktime.

    Parameters
    ----------
    model : Forecaster
        The model. It is left as it is, and its parameters have the prefix ``model__``.

    Attributes
    ----------
    model_ : Forecaster
        The fitted copy of `model`.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> from fuzzyts.integrations.sktime import SktimeForecaster
    >>> y = ft.datasets.load("sunspots")
    >>> SktimeForecaster(ft.Chen()).fit(y).predict(fh=[1, 2, 5]).shape
    (3, 1)
    """

    _tags: ClassVar[dict[str, Any]] = {
        "authors": "fuzzyts developers",
        "maintainers": "fuzzyts developers",
        "capability:pred_int": True,
        "capability:pred_int:insample": False,
        "capability:non_contiguous_X": False,
        "capability:categorical_in_X": False,
        "capability:update": True,
        "requires-fh-in-fit": False,
    }

    def __init__(self, model: Forecaster) -> None:
        self.model = model
        super().__init__()
        uses_regressors = check_forecaster(model, "model")._uses_regressors
        self.set_tags(**{"capability:exogenous": uses_regressors})

    def _fit(self, y: pd.Series, X: pd.DataFrame | None, fh: Any) -> Self:
        _require_consecutive(y.index, "y")
        X = None if X is None else X.loc[y.index]
        self.model_ = clone(self.model).fit(y, X)
        self._seen_y, self._seen_X, self._one_step = y, X, self.model_.fitted_values_
        return self

    def _update(
        self, y: pd.Series, X: pd.DataFrame | None = None, update_params: bool = True
    ) -> Self:
        """Refit, or only move the history on. A model cannot unsee: changing its past refits."""
        history = y.combine_first(self._seen_y).loc[: y.index[-1]]
        _require_consecutive(history.index, "y")
        regressors = self._seen_X
        if regressors is not None:
            joined = regressors if X is None else X.combine_first(regressors)
            regressors = joined.reindex(history.index)[regressors.columns]
        n_seen = len(self._seen_y)
        if update_params or not np.array_equal(history.iloc[:n_seen], self._seen_y):
            return self._fit(history, regressors, None)
        if len(history) > n_seen:
            new = history.iloc[n_seen:], None if regressors is None else regressors.iloc[n_seen:]
            self._one_step = np.concatenate([self._one_step, self.model_.one_step(*new)])
            self.model_.update(*new)
        self._seen_y, self._seen_X = history, regressors
        return self

    def _predict(self, fh: Any, X: pd.DataFrame | None) -> pd.Series:
        steps = self._steps(fh, X)
        ahead: Floats = self._ahead(steps, X, [])[0] if steps.max() > 0 else np.empty(0)
        # The first item stands for every step before the series began.
        path = np.concatenate([[np.nan], self._one_step, ahead])
        return pd.Series(
            path[np.maximum(len(self._one_step) + steps, 0)],
            index=fh.to_absolute_index(self.cutoff),
            name=self._seen_y.name,
        )

    def _predict_interval(
        self, fh: Any, X: pd.DataFrame | None, coverage: list[float]
    ) -> pd.DataFrame:
        steps = self._steps(fh, X)
        _, lower, upper = self._ahead(steps, X, [100 * share for share in coverage])
        bounds = [bound for pair in zip(lower, upper, strict=True) for bound in pair]
        return pd.DataFrame(
            np.column_stack(bounds)[steps - 1],
            index=fh.to_absolute_index(self.cutoff),
            columns=self._get_columns(method="predict_interval", coverage=coverage),
        )

    def _steps(self, fh: Any, X: pd.DataFrame | None) -> Ints:
        """How many of the model's steps each time of `fh` lies past the cutoff.

        Dates are matched one by one, since sktime also counts those that the series never has.
        """
        timeline, seen = self.model_._timeline, self._seen_y.index
        if timeline is None:
            return np.asarray(fh.to_relative(self.cutoff), dtype=np.int64)
        wanted = fh.to_absolute_index(self.cutoff)
        if (future := self._future(X)) is not None:
            ahead = future.index
        else:
            count = len(wanted)
            while (ahead := timeline.to_index(timeline.next_times(count)))[-1] < wanted.max():
                count = check_int(2 * count, "twice the steps to the end of fh", 1, 2 * MAX_HORIZON)
        rows: Ints = seen.get_indexer(wanted)
        later = ahead.get_indexer(wanted)
        if (unknown := (rows < 0) & (later < 0) & (wanted >= seen[0])).any():
            lacking = "the dates of y skip" if future is None else "y and X have no row for"
            raise ValueError(
                f"fh asks for {wanted[unknown.argmax()]}, which {lacking}: pass the dates that you "
                "want, as ForecastingHorizon(dates, is_relative=False)"
            )
        return np.where(later < 0, rows + 1 - len(seen), later + 1)

    def _future(self, X: pd.DataFrame | None) -> pd.DataFrame | None:
        return None if X is None or self._seen_X is None else X[X.index > self.cutoff[0]]

    def _ahead(
        self, steps: Ints, X: pd.DataFrame | None, levels: list[float]
    ) -> tuple[Floats, list[Floats], list[Floats]]:
        """Every step up to the furthest of `steps`, which may have holes."""
        h = int(steps.max())
        if (future := self._future(X)) is not None:
            future = future.iloc[:h]
            _require_consecutive(self.cutoff.append(future.index), "X")
        return predict_at_levels(self.model_, h, future, levels)

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        """Give the arguments with which sktime runs its checks.

        Parameters
        ----------
        parameter_set : str, default="default"
            Not used: there is only one set.

        Returns
        -------
        list of dict
            A model without regressors, and one with.

        Examples
        --------
        >>> from fuzzyts.integrations.sktime import SktimeForecaster
        >>> SktimeForecaster.get_test_params()[0]
        {'model': Naive()}
        """
        recurrent = RecurrentFuzzyFunctions(p=1, q=0, n_clusters=1, optimizer="lm")
        return [{"model": Naive()}, {"model": recurrent}]


def _require_consecutive(index: pd.Index, name: str) -> None:
    """To sktime integers are steps in time, while our models check only dates."""
    if index.dtype.kind in "iu" and (skips := np.diff(index) != 1).any():
        row = skips.argmax()
        raise ValueError(
            f"the index of {name} jumps from {index[row]} to {index[row + 1]}: "
            "give it a row for each step"
        )
