"""The words and tables in which `AutoFuzzy` says what it chose."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from fuzzyts._typing import Floats


def trait_lines(diagnostics: dict[str, float], effects: Floats, multiplicative: bool) -> list[str]:
    m, test = len(effects), f"F = {diagnostics['f_ratio']:.3g}"
    if m == 1:
        season = "none."
    elif not effects.any():
        season = f"{m} steps, but no fixed pattern stands out from the noise ({test})."
    else:
        kind, shown = ("multiplies", np.exp(effects)) if multiplicative else ("adds", effects)
        season = (
            f"{m} steps ({test}, strength {diagnostics['seasonality']:.2f} of 1); "
            f"it {kind} by {shown.min():.3g} to {shown.max():.3g}."
        ).replace("adds by", "adds")
    volatility = diagnostics["volatility"]
    lines = [
        f"Season: {season}",
        f"Trend: steadiness {diagnostics['trend']:.2f} of 1.",
        "Scale: additive, so no model takes logarithms."
        if math.isnan(volatility)
        else f"Scale: relative, with steps of about {volatility:.1%}.",
    ]
    if n_clipped := diagnostics["n_screened"]:
        lines.append(f"Outliers: {n_clipped:.0f} changes were clipped as far too large.")
    return lines


def weight_table(
    names: Sequence[str], scores: Floats, n_origins: float, meta_share: float
) -> list[str]:
    """`scores` has a column for each name: its weight, its prior weight and its error."""
    width = max(map(len, names))
    rows = [
        f"  {names[i]:<{width}}{scores[0, i]:8.3f}{scores[1, i]:8.3f}{scores[2, i]:12.5g}"
        for i in np.argsort(-scores[0], kind="stable")
        if scores[1, i] > 0
    ]
    return [
        f"  {'':<{width}}{'weight':>8}{'prior':>8}{'mean error':>12}",
        *rows,
        f"Weights are based on {n_origins:,.0f} one-step forecast errors; the best meta fuzzy "
        f"function sets {meta_share:.0%} of them.",
    ]
