"""What all pictures share. Colours come from the user's own cycle, as "C0", "C1" and so on."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fuzzyts._optional import import_optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Visible on light and dark backgrounds.
NEUTRAL = "0.45"


def axes_or_new(ax: Axes | None) -> Axes:
    """The user's axes keep the user's style."""
    if ax is not None:
        return ax
    pyplot = import_optional("matplotlib.pyplot", "plot")
    new: Axes = pyplot.subplots(figsize=(8, 3.6), layout="constrained")[1]
    new.spines[["top", "right"]].set_visible(False)
    return new


def add_legend(ax: Axes) -> None:
    n_entries = len(ax.get_legend_handles_labels()[1])
    ax.legend(
        loc="best", edgecolor="none", framealpha=0.7, ncols=min(n_entries, 5), fontsize="small"
    )


def whole_ticks(ax: Axes) -> None:
    ax.locator_params(axis="x", integer=True)
