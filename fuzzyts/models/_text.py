"""Tables of weights for `summary`."""

from __future__ import annotations

from fuzzyts._typing import Floats


def weight_table(weights: Floats, units: list[str], sources: list[str], last: str = "bias") -> str:
    """A row for each unit, with a column for each source and one more that is called `last`."""
    width = max(4, *map(len, units))
    lines = [" " * (width + 2) + "".join(f"{name:>11}" for name in [*sources, last])]
    for unit, row in zip(units, weights, strict=True):
        lines.append(f"  {unit:<{width}}" + "".join(f"{_short(weight):>11}" for weight in row))
    return "\n".join(lines)


def _short(value: float) -> str:
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"
