"""Recurrent fuzzy functions with several clusters, for long series with nonlinear dynamics.

state   the last `n_lags` standardised inputs and the last disturbance
"""

cimport cython
from libc.math cimport INFINITY, NAN, copysign, fabs, isnan, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from auto_types cimport Fitted, Preparation, Prepared, Settings, clip
from fuzzyts._kernels._auto_fields cimport exported, imported, owned_memory
from fuzzyts._kernels._fcm cimport fit_centers
from fuzzyts._kernels._member cimport Member
from fuzzyts._kernels._rt1ff cimport Model, n_terms, run_observed, run_simulated
from fuzzyts._kernels._rt1ff_lm cimport Training, fit_least_squares
from fuzzyts._kernels._runtime cimport Workspace, require

cdef enum:
    MAX_LAGS = 16
    LONGEST_SEASON = 4
    WINDOW = 3000
    FEWEST_ROWS = 90

cdef double PRIOR = 0.25
cdef int64_t[MAX_LAGS] LAGS
for _lag in range(MAX_LAGS):
    LAGS[_lag] = _lag + 1


# The model works on (input - center) / spread. Its forecasts stay from `lowest` to `highest`.
ctypedef struct Scaling:
    bint roots
    double center, spread, lowest, highest


ctypedef struct Recurrent:
    Model model
    Scaling scaling


cdef inline double standardized(const Scaling* scaling, double value) noexcept nogil:
    value = clip(value, scaling.lowest, scaling.highest)
    value = copysign(sqrt(fabs(value)), value) if scaling.roots else value
    return (value - scaling.center) / scaling.spread


cdef inline double restored(const Scaling* scaling, double z) noexcept nogil:
    z = scaling.center + scaling.spread * z
    return clip(z * fabs(z) if scaling.roots else z, scaling.lowest, scaling.highest)


cdef Scaling learn_scaling(const double* values, Py_ssize_t n, bint roots) noexcept nogil:
    cdef Scaling scaling = Scaling(roots, 0.0, 1.0, -INFINITY, INFINITY)
    cdef double mean = 0.0, variance = 0.0, low = INFINITY, high = -INFINITY
    cdef Py_ssize_t t
    for t in range(n):
        mean += standardized(&scaling, values[t]) / n
        low, high = min(low, values[t]), max(high, values[t])
    for t in range(n):
        variance += (standardized(&scaling, values[t]) - mean) ** 2 / n
    return Scaling(
        roots, mean, sqrt(variance) + 1e-100, low - 0.5 * (high - low), high + 0.5 * (high - low)
    )


cdef Model model_of(
    Py_ssize_t n_clusters, Py_ssize_t n_lags, double* centers, double* coef
) noexcept nogil:
    return Model(
        n_clusters=n_clusters, n_lags=n_lags, n_regressors=0, n_ma=1, lags=&LAGS[0],
        ma_lags=&LAGS[0], centers=centers, m=2.0, coef=coef,
    )


@cython.final
cdef class RecurrentMember(Member):
    """Clusters of the last `n_lags` values, or of their square roots. It applies to a long series
    whose level does not wander, unless a long season was given; with roots, if it swings widely."""

    kind = "recurrent"
    cdef Py_ssize_t n_lags, n_clusters
    cdef bint roots

    def __init__(self, Py_ssize_t n_lags, bint roots=False, Py_ssize_t n_clusters=3):
        require(0 < n_lags <= MAX_LAGS and n_clusters > 0)
        self.n_lags, self.roots, self.n_clusters = n_lags, roots, n_clusters

    cdef bint applies(
        self, const Preparation* preparation, Py_ssize_t n, bint validated
    ) noexcept nogil:
        if self.roots and not (
            preparation.traits.non_negative
            and preparation.traits.deviation > 0.25 * preparation.traits.level
        ):
            return False
        return validated and n >= FEWEST_ROWS and preparation.traits.wandering < 0.5 and (
            preparation.seasons[0].length <= LONGEST_SEASON or preparation.traits.found_season
        )

    cdef int fit(
        self, Fitted* fitted, const Preparation* preparation, const Settings* settings,
        const Prepared* prepared, Workspace workspace,
    ) except -1 nogil:
        cdef Py_ssize_t n = min(prepared.rows.n, <Py_ssize_t>WINDOW), p = self.n_lags, t, j
        cdef const double* values = prepared.values + prepared.rows.n - n
        cdef Recurrent* learnt = <Recurrent*>workspace.take_bytes(1, sizeof(Recurrent))
        cdef double* centers = workspace.take(self.n_clusters, p)
        cdef Training training = Training(-1.0, False, 15, 1e-3, NULL, NULL)
        learnt.model = model_of(self.n_clusters, p, centers, workspace.take(self.n_clusters, p + 5))
        fitted.priors = workspace.take(1)
        self.describe(fitted, learnt)
        while n and isnan(values[0]):
            values, n = values + 1, n - 1
        learnt.scaling = learn_scaling(values, n, self.roots)
        if n < FEWEST_ROWS:
            return 0
        cdef void* mark = workspace.mark()
        cdef double* z = workspace.take(n, p + 1)
        for t in range(n):
            z[t] = standardized(&learnt.scaling, values[t])
        for t in range(n - p):
            for j in range(p):
                z[n + t * p + j] = z[t + p - 1 - j]
        fit_centers(
            z + n, n - p, p, centers, self.n_clusters, 2.0, 1, 300, 1e-3, settings.seed, workspace
        )
        fit_least_squares(&learnt.model, z, NULL, n, &training, workspace)
        fitted.priors[0] = PRIOR
        workspace.release(mark)
        return 0

    cdef void describe(self, Fitted* fitted, Recurrent* learnt) noexcept nogil:
        fitted.learnt, fitted.n_outputs, fitted.stride = learnt, 1, 1
        fitted.state_size, fitted.restores = learnt.model.n_lags + 1, False

    cdef void start(self, const Fitted* fitted, double* state, Py_ssize_t position) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(fitted.state_size):
            state[i] = NAN if i + 1 < fitted.state_size else 0.0

    cdef int advance(
        self, const Fitted* fitted, double* state, const Prepared* prepared, double* forecasts,
        bint needed, Workspace workspace,
    ) except -1 nogil:
        cdef const Recurrent* learnt = <Recurrent*>fitted.learnt
        cdef Py_ssize_t p = learnt.model.n_lags, n = prepared.rows.n, t
        cdef void* mark = workspace.mark()
        cdef double* z = workspace.take(2, p + n) + p
        cdef double* errors = z + p + n
        memcpy(z - p, state, p * sizeof(double))
        (errors - 1)[0] = state[p]
        for t in range(n):
            z[t] = standardized(&learnt.scaling, prepared.values[t])
        run_observed(&learnt.model, z, errors, NULL, n, forecasts, workspace)
        for t in range(n):
            forecasts[t] = restored(&learnt.scaling, forecasts[t])
        memcpy(state, z + n - p, p * sizeof(double))
        state[p] = (errors + n - 1)[0]
        workspace.release(mark)
        return 0

    cdef int extend(
        self, const Fitted* fitted, const double* state, const Prepared* ahead, double* paths,
        Workspace workspace,
    ) except -1 nogil:
        cdef const Recurrent* learnt = <Recurrent*>fitted.learnt
        cdef Py_ssize_t p = learnt.model.n_lags, n = ahead.rows.n, t
        cdef void* mark = workspace.mark()
        cdef double* z = workspace.take(2, p + n) + p
        cdef double* errors = z + p + n
        memcpy(z - p, state, p * sizeof(double))
        (errors - 1)[0] = state[p]
        for t in range(n):
            # What is fed back stays within the range too, so the path cannot run away.
            run_simulated(&learnt.model, z + t, errors + t, NULL, 1, workspace)
            paths[t] = restored(&learnt.scaling, z[t])
            z[t] = standardized(&learnt.scaling, paths[t])
        workspace.release(mark)
        return 0

    cdef dict export(self, const Fitted* fitted):
        cdef const Recurrent* learnt = <Recurrent*>fitted.learnt
        cdef const Model* model = &learnt.model
        name = f"{model.n_clusters} clusters of {model.n_lags} lags"
        return {
            "names": (name + " of the square roots" * learnt.scaling.roots,),
            "scaling": learnt.scaling,
            "centers": exported(model.centers, model.n_clusters, model.n_lags),
            "coefficients": exported(model.coef, n_terms(model), model.n_clusters),
        }

    cdef int restore(
        self, Fitted* fitted, const Preparation* preparation, dict fields, list owner
    ) except -1:
        cdef Py_ssize_t n_clusters, n_lags
        cdef Recurrent* learnt = <Recurrent*>owned_memory(owner, sizeof(Recurrent))
        n_clusters, n_lags = fields["centers"].shape
        require(n_clusters > 0 and 0 < n_lags <= MAX_LAGS)
        learnt.scaling = fields["scaling"]
        learnt.model = model_of(
            n_clusters, n_lags, imported(fields, "centers", n_clusters * n_lags), NULL
        )
        learnt.model.coef = imported(fields, "coefficients", n_terms(&learnt.model) * n_clusters)
        self.describe(fitted, learnt)
        return 0
