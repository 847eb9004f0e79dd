"""The models of `AutoFuzzy` for intermittent demand."""

from __future__ import annotations

from typing import NamedTuple


class SparseModel(NamedTuple):
    # With a `size_rate`, it smooths the chance of a sale at `rate` and the sizes of the sales at
    # `size_rate`. Without one, it smooths sums over `periods` steps at `rate`.
    rate: float
    size_rate: float = 0.0
    periods: int = 1
    # Slow movers tend to sell less than they did, and a noisy mean errs less when it is shrunk.
    correction: float = 0.93
    prior: float = 1.0


SPARSE_MODELS = {
    "chance and size of a sale (TSB)": SparseModel(0.22, size_rate=0.07),
    "chance and size of a sale, slow (TSB)": SparseModel(0.03, size_rate=0.05),
    "smoothed demand": SparseModel(0.2),
    "long-run mean demand": SparseModel(0.01, correction=0.97, prior=0.3),
    "smoothed sums of 3 (ADIDA)": SparseModel(0.3, periods=3, prior=0.5),
    "smoothed sums of 6 (ADIDA)": SparseModel(0.6, periods=6, prior=2.0),
}
