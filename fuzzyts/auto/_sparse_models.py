"""The models of `AutoFuzzy` for intermittent demand."""

from __future__ import annotations

from typing import NamedTuple


class SparseModel(NamedTuple):
    """With a `size_rate`, it smooths the chance of a sale at `rate` and the sizes of the sales at
    `size_rate`. Without one, it smooths sums over `periods` steps at `rate`."""

    rate: float
    size_rate: float = 0.0
    periods: int = 1
    prior: float = 1.0


SPARSE_MODELS = {
    "chance and size of a sale": SparseModel(0.12, size_rate=0.15),
    "chance and size of a sale, slow": SparseModel(0.03, size_rate=0.08),
    "smoothed demand": SparseModel(0.2),
    "smoothed sums of 3": SparseModel(0.3, periods=3),
    "smoothed sums of 6": SparseModel(0.35, periods=6),
}
