"""The checked rows and settings of one clustering, and fuzzy c-means on them."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np

from fuzzyts._kernels import _fcm
from fuzzyts._limits import MAX_CLUSTERS, MAX_ITERATIONS, MAX_RESTARTS
from fuzzyts._typing import Floats
from fuzzyts._validation import as_seed, as_thread_count, check_float, check_int
from fuzzyts.cluster._centers import check_fuzziness, check_start

# Two centres have merged when their gap is under this share of the clusters' radius.
MERGED = 1e-3
# With fewer (sample, feature, cluster) steps in a pass, a thread costs more to wake than it saves.
WORK_PER_THREAD = 200_000


class Run(NamedTuple):
    """Rows of weight 0 are left out. Without a `start`, the best of `n_init` draws is kept."""

    rows: Floats
    sample_weight: Floats | None
    n_clusters: int
    start: Floats | None
    m: float
    n_init: int
    max_iter: int
    tol: float
    seed: int
    n_threads: int

    def fuzzy_c_means(
        self, *, warn: bool = False, try_float32: bool = False
    ) -> tuple[Floats, float, int]:
        """The sorted centres, the objective and the number of iterations."""
        if self.start is None:
            centers, n_init = np.empty((self.n_clusters, self.rows.shape[1])), self.n_init
        else:
            centers, n_init = self.start.copy(), 0
        weights, largest = self.relative_weights()
        objective, n_iter, separation = _fcm.fit(
            self.rows,
            centers,
            self.m,
            n_init,
            self.max_iter,
            self.tol,
            self.seed,
            self.n_threads,
            weights,
            try_float32,
        )
        if warn and separation < MERGED**2:
            warnings.warn(
                f"some of the {len(centers)} centres have merged, as they do in many dimensions or "
                f"on tied data: try a lower m than {self.m:g}, or fewer clusters",
                stacklevel=4,
            )
        return centers, objective * largest, n_iter

    def relative_weights(self) -> tuple[Floats | None, float]:
        """The weights over the largest, or None if all are equal; and the largest."""
        if self.sample_weight is None:
            return None, 1.0
        largest = float(self.sample_weight.max())
        equal = self.sample_weight.min() == largest
        return None if equal else self.sample_weight / largest, largest

    def in_any_order(self) -> Run:
        """With distinct, sorted rows, so that neither order nor repeats move a drawn start."""
        if self.start is not None:
            return self
        order = np.argsort(self.rows[:, 0])
        if not np.diff(self.rows[order, 0]).all():
            order = np.lexsort(self.rows.T[::-1])
        rows = self.rows[order]
        firsts = np.flatnonzero(np.concatenate([[True], (rows[1:] != rows[:-1]).any(axis=1)]))
        weights = np.ones(len(rows)) if self.sample_weight is None else self.sample_weight[order]
        return self._replace(rows=rows[firsts], sample_weight=np.add.reduceat(weights, firsts))


def check_run(model: Any, rows: Floats, sample_weight: Floats | None) -> Run:
    """From the parameters that every model with fuzzy clusters has."""
    which = ""
    if sample_weight is not None and not sample_weight.all():
        rows, sample_weight = rows[sample_weight > 0], sample_weight[sample_weight > 0]
        which = " that have a positive sample_weight"
    n_clusters = check_int(model.n_clusters, "n_clusters", 1, MAX_CLUSTERS)
    if len(rows) < n_clusters:
        raise ValueError(
            f"n_clusters={n_clusters} is more than the {len(rows)} row(s) of X{which}: "
            "ask for fewer clusters or pass more rows"
        )
    return Run(
        rows,
        sample_weight,
        n_clusters,
        start=check_start(model.init, n_clusters, rows.shape[1]),
        m=check_fuzziness(model.m),
        n_init=check_int(model.n_init, "n_init", 1, MAX_RESTARTS),
        max_iter=check_int(model.max_iter, "max_iter", 1, MAX_ITERATIONS),
        tol=check_float(model.tol, "tol", at_least=0.0),
        seed=as_seed(model.random_state),
        n_threads=min(as_thread_count(model.n_jobs), 1 + rows.size * n_clusters // WORK_PER_THREAD),
    )
