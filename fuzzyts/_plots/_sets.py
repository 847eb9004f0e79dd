"""Fuzzy sets and memberships."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from fuzzyts._plots._axes import axes_or_new
from fuzzyts._typing import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# More than these would run into each other, so then only every few are drawn.
MOST_NAMES = 16
MOST_SETS = 300


def plot_interval_sets(edges: Floats, *, ax: Axes | None = None) -> Axes:
    """A set for each interval, with grade 1 at its midpoint and 0.5 at its neighbours'."""
    ax = axes_or_new(ax)
    midpoints = (edges[:-1] + edges[1:]) / 2
    n_sets = len(midpoints)
    # The sets at either end lack neighbours, and are cut off at the outer edges.
    beyond = np.pad(edges, 2, mode="reflect", reflect_type="odd")
    corners = (beyond[:-1] + beyond[1:]) / 2
    for k in _spread(n_sets, MOST_SETS):
        ax.plot(corners[k : k + 5], [0, 0.5, 1, 0.5, 0], color=f"C{k}")
    ax.set_xlim(edges[0], edges[-1])
    if n_sets <= MOST_NAMES:
        ax.set_xticks(edges, minor=True)
        ax.grid(axis="x", which="minor", alpha=0.3)
    return _name_sets(ax, "A", midpoints)


def plot_cluster_sets(
    centers: Floats,
    fuzzify: Callable[[Floats], Floats],
    *,
    letter: str = "L",
    ax: Axes | None = None,
) -> Axes:
    """The membership functions of clusters on a line. `fuzzify` gives a row for each value."""
    margin = 0.1 * (np.ptp(centers) or abs(centers[0]) or 1.0)
    values = np.union1d(np.linspace(centers[0] - margin, centers[-1] + margin, 600), centers)
    return _plot_memberships(axes_or_new(ax), values, fuzzify(values), centers, letter=letter)


def plot_clusters(
    X: Floats, memberships: Floats, centers: Floats, *, ax: Axes | None = None
) -> Axes:
    """Memberships along one feature; or the first two, with points paler where they are shared."""
    ax = axes_or_new(ax)
    if X.shape[1] == 1:
        order = X[:, 0].argsort()
        marker = "." if len(X) <= 100 else ""
        return _plot_memberships(ax, X[order, 0], memberships[order], centers[:, 0], marker=marker)

    from matplotlib.colors import to_rgba_array

    palette = to_rgba_array([f"C{k}" for k in range(len(centers))])
    colors = palette[memberships.argmax(axis=1)]
    colors[:, 3] = np.clip(memberships.max(axis=1) ** 2, 0.1, 1)
    ax.scatter(X[:, 0], X[:, 1], c=colors, s=16, linewidths=0)
    ax.scatter(centers[:, 0], centers[:, 1], c=palette, s=130, marker="X", edgecolors="black")
    ax.set(xlabel="feature 0", ylabel="feature 1")
    return ax


def _plot_memberships(
    ax: Axes,
    values: Floats,
    memberships: Floats,
    centers: Floats,
    *,
    marker: str = "",
    letter: str = "L",
) -> Axes:
    for k, curve in enumerate(memberships.T):
        ax.plot(values, curve, color=f"C{k}", marker=marker)
    ax.margins(x=0.01)
    return _name_sets(ax, letter, centers)


def _name_sets(ax: Axes, letter: str, peaks: Floats) -> Axes:
    for k in _spread(len(peaks), MOST_NAMES):
        ax.text(peaks[k], 1.02, f"{letter}{k + 1}", color=f"C{k}", ha="center", va="bottom")
    ax.set(xlabel="value", ylabel="membership", ylim=(0, 1.12))
    return ax


def _spread(count: int, most: int) -> range:
    return range(0, count, -(-count // most))
