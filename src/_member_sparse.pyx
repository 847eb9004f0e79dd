"""Forecasts of the mean of intermittent demand.

J. D. Croston (1972), "Forecasting and stock control for intermittent demands". R. H. Teunter,
A. A. Syntetos and M. Z. Babai (2011) smooth the chance of a sale in place of the interval, so the
forecast fades when sales stop. K. Nikolopoulos and others (2011) smooth sums over several periods.

Every smoothing divides by the weight that it has gathered, and so needs no first value.

state   the count of rows; the last `longest` values; then for each model a weighted sum and its
        weight: for the sizes and the chance of a sale, or for each way to align the sums
"""

cimport cython
from libc.math cimport NAN

from auto_types cimport Fitted, Preparation, Prepared, Settings
from fuzzyts._kernels._auto_fields cimport exported, imported, owned_memory
from fuzzyts._kernels._member cimport Member
from fuzzyts._kernels._runtime cimport Workspace, require

cdef enum:
    MAX_MODELS = 16
    LONGEST_SUM = 64
    SLOTS = 2 * LONGEST_SUM

# Under this seasonal factor, the lack of sales says nothing about the next season.
cdef double OFF_SEASON = 0.25


# The fields of fuzzyts.auto._sparse_models.SparseModel.
ctypedef struct SparseModel:
    double rate, size_rate, periods, correction, prior


ctypedef struct Sparse:
    Py_ssize_t count, season
    double level  # the mean, of which the seasonal effects are shares
    double* rates
    double* size_rates
    double* periods
    double* corrections


cdef inline double season_factor(
    const Sparse* sparse, const Prepared* prepared, Py_ssize_t t
) noexcept nogil:
    return max(1 + prepared.effects[sparse.season][t] / sparse.level, 0.0)


cdef inline void smooth(double* sums, double rate, double value, double weight) noexcept nogil:
    sums[0] = (1 - rate) * sums[0] + value
    sums[1] = (1 - rate) * sums[1] + weight


cdef double level_of(const Sparse* sparse, const double* state, Py_ssize_t i) noexcept nogil:
    cdef const double* sums = state + 1 + LONGEST_SUM + i * SLOTS
    cdef double correction = sparse.corrections[i]
    if not state[0] >= 1:
        return NAN
    if sparse.size_rates[i] > 0:
        return correction * sums[0] / sums[1] * sums[2] / sums[3] if sums[3] > 0 else 0.0
    sums += 2 * ((<Py_ssize_t>min(state[0], 1e15) - 1) % <Py_ssize_t>sparse.periods[i])
    return correction * sums[0] / sums[1]


cdef void observe(const Sparse* sparse, double* state, double value, double factor) noexcept nogil:
    cdef Py_ssize_t seen = <Py_ssize_t>min(state[0], 1e15) if state[0] > 0 else 0, periods, i, j
    cdef double* values = state + 1
    cdef double* sums
    cdef double total
    values[seen % LONGEST_SUM] = value / factor
    for i in range(sparse.count):
        sums, periods = values + LONGEST_SUM + i * SLOTS, <Py_ssize_t>sparse.periods[i]
        if sparse.size_rates[i] > 0:
            smooth(sums, sparse.rates[i], value > 0, factor)
            if value > 0:
                smooth(sums + 2, sparse.size_rates[i], value, 1.0)
            continue
        total = 0.0
        for j in range(min(periods, seen + 1)):
            total += values[(seen - j) % LONGEST_SUM]
        smooth(sums + 2 * (seen % periods), sparse.rates[i], total, min(periods, seen + 1))
    state[0] = seen + 1


@cython.final
cdef class SparseMembers(Member):
    """`models` maps names to SparseModels. They apply where many values are 0."""

    kind = "sparse"
    cdef SparseModel[MAX_MODELS] models
    cdef Py_ssize_t count
    cdef tuple names

    def __init__(self, models):
        self.names, self.count = tuple(models), len(models)
        require(0 < self.count <= MAX_MODELS)
        for i, model in enumerate(models.values()):
            require(1 <= model.periods <= LONGEST_SUM)
            self.models[i] = model._asdict()

    cdef bint applies(
        self, const Preparation* preparation, Py_ssize_t n, bint validated
    ) noexcept nogil:
        return preparation.traits.sparse

    cdef int fit(
        self, Fitted* fitted, const Preparation* preparation, const Settings* settings,
        const Prepared* prepared, Workspace workspace,
    ) except -1 nogil:
        cdef Py_ssize_t count = self.count, i
        cdef Sparse* sparse = <Sparse*>workspace.take_bytes(1, sizeof(Sparse))
        cdef double* arrays = workspace.take(5, count)
        sparse.rates, sparse.size_rates, sparse.periods = arrays, arrays + count, arrays + 2 * count
        sparse.corrections, fitted.priors = arrays + 3 * count, arrays + 4 * count
        for i in range(count):
            sparse.rates[i], sparse.size_rates[i] = self.models[i].rate, self.models[i].size_rate
            sparse.periods[i], fitted.priors[i] = self.models[i].periods, self.models[i].prior
            sparse.corrections[i] = self.models[i].correction
        self.describe(fitted, sparse, preparation, count)
        return 0

    cdef void describe(
        self, Fitted* fitted, Sparse* sparse, const Preparation* preparation, Py_ssize_t count
    ) noexcept nogil:
        sparse.count, sparse.season = count, preparation.n_seasons - 1
        sparse.level = max(preparation.traits.level, 1e-100)
        fitted.learnt, fitted.n_outputs, fitted.stride = sparse, count, count
        fitted.state_size, fitted.restores = 1 + LONGEST_SUM + count * SLOTS, False

    cdef int advance(
        self, const Fitted* fitted, double* state, const Prepared* prepared, double* forecasts,
        bint needed, Workspace workspace,
    ) except -1 nogil:
        cdef const Sparse* sparse = <Sparse*>fitted.learnt
        cdef Py_ssize_t t, i
        cdef double factor
        for t in range(prepared.rows.n):
            factor = season_factor(sparse, prepared, t)
            for i in range(sparse.count if needed else 0):
                forecasts[t * sparse.count + i] = factor * level_of(sparse, state, i)
            if prepared.rows.observed[t] and factor >= OFF_SEASON:
                observe(sparse, state, prepared.values[t], factor)
        return workspace.tick(50.0 * sparse.count * prepared.rows.n)

    cdef int extend(
        self, const Fitted* fitted, const double* state, const Prepared* ahead, double* paths,
        Workspace workspace,
    ) except -1 nogil:
        cdef const Sparse* sparse = <Sparse*>fitted.learnt
        cdef Py_ssize_t t, i
        cdef double level
        for i in range(sparse.count):
            level = level_of(sparse, state, i)
            for t in range(ahead.rows.n):
                paths[t * sparse.count + i] = level * season_factor(sparse, ahead, t)
        return 0

    cdef int respond(
        self, const Fitted* fitted, Py_ssize_t h, double* responses, Workspace workspace
    ) except -1 nogil:
        cdef const Sparse* sparse = <Sparse*>fitted.learnt
        cdef Py_ssize_t t, i
        for t in range(h):
            for i in range(sparse.count):
                responses[t * sparse.count + i] = sparse.rates[i] / sparse.periods[i] if t else 1.0
        return 1

    cdef dict export(self, const Fitted* fitted):
        cdef const Sparse* sparse = <Sparse*>fitted.learnt
        return {
            "names": self.names,
            "rates": exported(sparse.rates, sparse.count),
            "size_rates": exported(sparse.size_rates, sparse.count),
            "periods": exported(sparse.periods, sparse.count),
            "corrections": exported(sparse.corrections, sparse.count),
        }

    cdef int restore(
        self, Fitted* fitted, const Preparation* preparation, dict fields, list owner
    ) except -1:
        cdef Py_ssize_t count = len(fields["names"]), i
        cdef Sparse* sparse = <Sparse*>owned_memory(owner, sizeof(Sparse))
        sparse.rates = imported(fields, "rates", count)
        sparse.size_rates = imported(fields, "size_rates", count)
        sparse.periods = imported(fields, "periods", count)
        sparse.corrections = imported(fields, "corrections", count)
        for i in range(count):
            require(1 <= sparse.periods[i] <= LONGEST_SUM)
        self.describe(fitted, sparse, preparation, count)
        return 0
