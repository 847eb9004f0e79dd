"""The constants of `AutoFuzzy`, which fill the structs of src/auto_types.pxd by name.

They were chosen on the odd-numbered M3 series, on simulated series, and on origins that come before
the scoreboard's windows.
"""

from __future__ import annotations

from typing import NamedTuple


class Tuning(NamedTuple):
    """Read only while fitting, so a change here leaves saved models as they were."""

    # A positive series' season adds if that errs less by this share, over the root of the length.
    additive_margin: float = 1.0
    # Demand is sparse above this share of zeros, and then has a season only above this F ratio.
    sparse_share: float = 0.3
    sparse_f_ratio: float = 6.0
    # A running total that rises in less than this share of its steps gets only its own members.
    moving_share: float = 0.6
    # Zeros are stock-outs if the sales beside them are this many usual steps.
    stock_out_contrast: float = 2.5

    # A step is suspect beyond this multiple of a large usual one, times 1 + step_small_sample / n.
    step_multiple: float = 2.8
    step_small_sample: float = 6.0
    # It must also pass this multiple of a step that keeps coming, and, in logarithms, this over n.
    habit_multiple: float = 2.0
    least_step: float = 1.5
    # The same two multiples for a value's distance from the slow level.
    level_multiple: float = 2.5
    level_habit_multiple: float = 1.5

    # Growth compounds up to the logarithms' range less its noise, times n / (n + growth_rows).
    growth_rows: float = 35.0
    # A trend fades by its doubt, times least_fading + (fading_rows / n) ** 2.
    least_fading: float = 0.02
    fading_rows: float = 22.0

    # How strongly errors move the weights, for each root of their number: one-step errors,
    # held-out errors, and the steps down the gradient of the mix's held-out error.
    sharpness: float = 0.7
    path_sharpness: float = 0.8
    stacking_rate: float = 0.3
    # The errors of sparse demand are mostly noise that all members share, so small gaps tell more.
    sparse_sharpness: float = 10.0
    # Held out are this share of the rows, but no more than so many rows or longest seasons.
    held_out_share: float = 0.27
    held_out_rows: float = 500.0
    held_out_seasons: float = 12.0
    # What the oldest held-out error counts, beside the latest.
    oldest_share: float = 0.4
    # How far each range of steps goes by the errors of all ranges.
    range_pooling: float = 0.7
    # A held-out row counts for less where its error is past this multiple of the mean.
    surprise_multiple: float = 2.0

    # With so many independent errors, they decide half of an interval's widening.
    calibration_rows: float = 0.5
    # The further widening, over the root of their number, as they also chose the weights.
    optimism: float = 0.25


class Constants(NamedTuple):
    """Read by every forecast, and so saved with the model."""

    # A step within this multiple of the largest recent one is accepted; that record fades.
    record_multiple: float = 2.0
    record_fading: float = 0.98
    # The rates of the quick and the slow level, from which a shift is measured.
    level_smoothing: float = 0.7
    baseline_smoothing: float = 0.12
    # The share of the limit that the value after a suspect one must pass, for a level shift.
    confirming_share: float = 0.65
    # The share of a step just past the limit that the forecast follows, and that in a noisy series.
    hedge_share: float = 0.5
    noisy_hedge_share: float = 0.2
    # After so many jumps that did not last, a new one is doubted by half as much as it can be.
    even_odds_spikes: float = 1.5
    # Shifts within so many rows count as one.
    shift_rows: float = 24.0
    # After so many zeros in a row, a return of the sales is as likely as not.
    stock_out_rows: float = 4.0
    # The share of a new shift that goes into the interval, and how that fades with each row.
    doubt_share: float = 0.4
    doubt_fading: float = 0.6
    # A regressor is far outside its training range beyond so many times that range.
    far_spans: float = 2.0

    # The rows that the recent error remembers, and its factor to a standard deviation.
    error_memory: float = 24.0
    error_scale: float = 1.16
    sparse_scale: float = 0.72
    # The shares of the drift's variance, and of the variance among the members.
    drift_share: float = 1.8
    disagreement_share: float = 0.8
    # On a relative scale, the width grows as this power of the forecast, and leans upward.
    level_power: float = 0.75
    skew: float = 0.5
    # The degrees of freedom of the tails.
    tail_degrees: float = 6.5
    sparse_degrees: float = 1.7
    # How far the held-out errors, and not the recent ones, set the noise.
    held_out_weight: float = 0.5
