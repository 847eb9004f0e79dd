"""Forecasts against time."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzyts._plots._axes import NEUTRAL, add_legend, axes_or_new
from fuzzyts._plots._time_axis import place_times
from fuzzyts._typing import Floats, Ints

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Up to this many values, each gets a marker, so that a single one is seen too.
FEW_VALUES = 12


def plot_forecast(
    index: Any,
    mean: Floats,
    *,
    lower: Mapping[float, Floats],
    upper: Mapping[float, Floats],
    history: Floats | None,
    history_index: Any,
    ax: Axes | None = None,
) -> Axes:
    """The end of the history, then the forecast inside a band for each level."""
    ax = axes_or_new(ax)
    last = np.empty(0)
    if history is None:
        times = place_times(ax, [index], last)
    else:
        shown = slice(-max(60, 5 * len(mean)), None)
        history = history[shown]
        times = place_times(ax, [history_index[shown], index], history)
        ax.plot(times[: len(history)], history, color=NEUTRAL, linewidth=1.2, label="history")
        # The forecast and its bands fan out from the last value.
        times, last = times[len(history) - 1 :], history[-1:]

    marker = "." if len(mean) <= FEW_VALUES else ""
    ahead = slice(len(last), None)
    [line] = ax.plot(times, np.r_[last, mean], marker=marker, markevery=ahead, label="forecast")
    bands = {level: (np.r_[last, lower[level]], np.r_[last, upper[level]]) for level in lower}
    _draw_bands(ax, times, bands, line.get_color())
    return _finish(ax)


def plot_backtest(
    index: Any,
    y: Floats,
    *,
    positions: Ints,
    forecasts: Floats,
    naive_forecasts: Floats,
    lower: Mapping[float, Floats],
    upper: Mapping[float, Floats],
    ax: Axes | None = None,
) -> Axes:
    """The series, with each window's forecasts. The arrays after `y` are windows by steps."""
    ax = axes_or_new(ax)
    times = place_times(ax, [index], y)
    first, last = int(positions.min()), int(positions.max())
    shown = slice(max(0, first - max(20, (last - first) // 2)), last + 1)
    ax.plot(times[shown], y[shown], color=NEUTRAL, linewidth=1.2, label="actual")

    (n_windows, h), cutoffs = positions.shape, positions[:, 0] - 1
    # One line for all windows: each starts at its cutoff, and a NaN lifts the pen after it.
    x = times[(positions if h == 1 else np.c_[cutoffs, positions, positions[:, -1]]).ravel()]

    def joined(values: Floats) -> Floats:
        return (values if h == 1 else np.c_[y[cutoffs], values, np.full(n_windows, np.nan)]).ravel()

    marker = "o" if h == 1 and n_windows <= 4 * FEW_VALUES else ""
    [line] = ax.plot(x, joined(forecasts), f"-{marker}", lw=1.4, ms=3, label="forecast")
    ax.plot(x, joined(naive_forecasts), ":", lw=1.4, label="naive")
    if h > 1:
        ax.plot(times[cutoffs], y[cutoffs], "o", color=line.get_color(), ms=3.5, label="cutoff")
    bands = {level: (joined(lower[level]), joined(upper[level])) for level in lower}
    _draw_bands(ax, x, bands, line.get_color())
    return _finish(ax)


def _draw_bands(ax: Axes, x: Any, bands: Mapping[float, tuple[Floats, Floats]], color: Any) -> None:
    for rank, level in enumerate(sorted(bands)):
        opacity = 0.28 / (1 + rank)
        ax.fill_between(x, *bands[level], color=color, alpha=opacity, lw=0, label=f"{level:g}%")


def _finish(ax: Axes) -> Axes:
    ax.margins(x=0.01)
    add_legend(ax)
    return ax
