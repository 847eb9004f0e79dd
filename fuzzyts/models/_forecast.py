"""The result of `predict`."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzyts._dates._timeline import Timeline
from fuzzyts._optional import import_optional
from fuzzyts._typing import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(eq=False)
class Forecast:
    """The forecast of a series, with its prediction intervals and its dates.

    A model's ``predict`` returns one. ``len(forecast)`` is the number of steps.

    Parameters
    ----------
    mean : ndarray of shape (h,)
        The point forecast: the path on which every future error is zero.
    lower : dict of float to ndarray of shape (h,)
        The lower bound for each level, in percent. It is empty unless ``predict`` got a ``level``.
    upper : dict of float to ndarray of shape (h,)
        The upper bound for each level.
    index : pandas.Index or ndarray of shape (h,)
        The dates that follow the history, or the positions if the series had no dates.
    _history : ndarray, optional
        The latest values of the series, which ``plot`` draws. The model sets it.
    _timeline : object, optional
        The dates of those values. The model sets it.

    See Also
    --------
    forecast : Forecast many series in one call.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> forecast = ft.Naive().fit([3, 5, 4, 6, 5, 7]).predict(2, level=80)
    >>> forecast.mean.tolist(), forecast.index.tolist()
    ([7.0, 7.0], [6, 7])
    >>> bool(forecast.lower[80][0] < 7 < forecast.upper[80][0])
    True
    """

    mean: Floats
    lower: dict[float, Floats]
    upper: dict[float, Floats]
    _: KW_ONLY
    index: Any
    _history: Floats | None = field(default=None, repr=False)
    _timeline: Timeline | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.mean)

    def to_frame(self) -> Any:
        """Return the forecast as a pandas frame with a row for each step.

        Returns
        -------
        pandas.DataFrame
            The column ``mean``, then a pair such as ``lo-80`` and ``hi-80`` for each level. Its
            index is the forecast's.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> import pandas as pd
        >>> y = pd.Series([3, 5, 4], pd.period_range("2024-01", periods=3, freq="M"))
        >>> ft.Naive().fit(y).predict(2).to_frame()
                 mean
        2024-04   4.0
        2024-05   4.0
        """
        return import_optional("pandas", "pandas").DataFrame(self._columns(), index=self.index)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the recent history, the forecast and a band for each level.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on, such as those that ``y.plot()`` returns. By default a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes. Nothing is shown or saved.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ax = ft.Naive().fit([3, 5, 4, 6, 5, 7]).predict(2, level=80).plot()
        >>> ax.get_legend_handles_labels()[1]
        ['history', 'forecast', '80%']
        """
        from fuzzyts._plots import plot_forecast

        return plot_forecast(
            self.index,
            self.mean,
            lower=self.lower,
            upper=self.upper,
            history=self._history,
            history_index=self._history_index(),
            ax=ax,
        )

    def _history_index(self) -> Any:
        if self._timeline is not None:
            return self._timeline.to_index(self._timeline.recent.view(self._timeline.dtype))
        return None if self._history is None else np.arange(-len(self._history), 0) + self.index[0]

    def _columns(self) -> dict[str, Floats]:
        columns = {"mean": self.mean}
        for level in self.lower:
            columns[f"lo-{level:g}"] = self.lower[level]
            columns[f"hi-{level:g}"] = self.upper[level]
        return columns
