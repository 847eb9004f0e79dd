"""How a forecast depends on each regressor."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fuzzyts._optional import import_optional
from fuzzyts._plots._axes import NEUTRAL
from fuzzyts._typing import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_effects(
    effects: Sequence[tuple[str, Floats, Floats, Floats, Floats]],
    *,
    axes: Sequence[Axes] | None = None,
) -> list[Axes]:
    """A panel for each name, values, and mean, low and high change. Two values make two points."""
    panels = _new_panels(len(effects)) if axes is None else list(axes)
    if len(panels) != len(effects):
        raise ValueError(
            f"axes must hold one Axes for each of the {len(effects)} regressors, got {len(panels)}"
        )
    for ax, (name, values, mean, low, high) in zip(panels, effects, strict=True):
        ax.axhline(0, color=NEUTRAL, linewidth=0.6)
        if len(values) > 2:
            ax.fill_between(values, low, high, color="C0", alpha=0.2, linewidth=0)
            ax.plot(values, mean, color="C0")
        else:
            ax.vlines(values, low, high, color="C0", alpha=0.2, linewidth=10)
            ax.plot(values, mean, "o", color="C0")
            ax.set_xticks(values)
            ax.margins(x=0.4)
        ax.set_xlabel(name, parse_math=False)
        if axes is not None or ax.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            ax.set_ylabel("change in the forecast")
    return panels


def _new_panels(count: int) -> list[Axes]:
    """They share the vertical scale, so that the effects can be compared."""
    pyplot = import_optional("matplotlib.pyplot", "plot")
    n_columns = 2 if count == 4 else min(count, 3)
    n_rows = -(-count // n_columns)
    figure = pyplot.figure(figsize=(8, 1 + 2.4 * n_rows), layout="constrained")
    panels: list[Axes] = list(figure.subplots(n_rows, n_columns, sharey=True, squeeze=False).flat)
    for ax in panels:
        ax.spines[["top", "right"]].set_visible(False)
    for spare in panels[count:]:
        spare.remove()
    return panels[:count]
