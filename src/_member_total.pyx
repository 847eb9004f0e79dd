"""Forecasts of a running total: its last value, and the smoothed increments added up.

state   the last value; then for each rate a weighted sum of the increments, and its weight
"""

cimport cython
from libc.math cimport NAN, isnan

from auto_types cimport Fitted, Preparation, Prepared, Settings
from fuzzyts._kernels._auto_fields cimport exported, imported, owned_memory
from fuzzyts._kernels._member cimport Member
from fuzzyts._kernels._runtime cimport Workspace, require

cdef enum:
    MAX_RATES = 8


ctypedef struct Total:
    double* rates


cdef inline double increment_of(const double* state, Py_ssize_t i) noexcept nogil:
    return state[1 + 2 * i] / state[2 + 2 * i] if state[2 + 2 * i] > 0 else 0.0


@cython.final
cdef class TotalMembers(Member):
    """One forecast for each of the smoothing `rates`. They apply to a running total that often
    stands still, or that has `shortest` values, and share the weight `prior`."""

    kind = "total"
    cdef double[MAX_RATES] rates
    cdef Py_ssize_t count, shortest
    cdef double prior

    def __init__(self, rates, *, Py_ssize_t shortest, double prior):
        self.count, self.shortest, self.prior = len(rates), shortest, prior
        require(0 < self.count <= MAX_RATES)
        for i, rate in enumerate(rates):
            self.rates[i] = rate

    cdef bint applies(
        self, const Preparation* preparation, Py_ssize_t n, bint validated
    ) noexcept nogil:
        return preparation.traits.pauses or preparation.traits.accumulates and n >= self.shortest

    cdef int fit(
        self, Fitted* fitted, const Preparation* preparation, const Settings* settings,
        const Prepared* prepared, Workspace workspace,
    ) except -1 nogil:
        cdef Total* total = <Total*>workspace.take_bytes(1, sizeof(Total))
        cdef Py_ssize_t i
        total.rates, fitted.priors = &self.rates[0], workspace.take(self.count)
        for i in range(self.count):
            fitted.priors[i] = self.prior / self.count
        self.describe(fitted, total, self.count)
        return 0

    cdef void describe(self, Fitted* fitted, Total* total, Py_ssize_t count) noexcept nogil:
        fitted.learnt, fitted.n_outputs, fitted.stride = total, count, count
        fitted.state_size, fitted.restores = 1 + 2 * count, False

    cdef void start(self, const Fitted* fitted, double* state, Py_ssize_t position) noexcept nogil:
        Member.start(self, fitted, state, position)
        state[0] = NAN

    cdef int advance(
        self, const Fitted* fitted, double* state, const Prepared* prepared, double* forecasts,
        bint needed, Workspace workspace,
    ) except -1 nogil:
        cdef const double* rates = (<Total*>fitted.learnt).rates
        cdef Py_ssize_t count = fitted.n_outputs, t, i
        cdef double step
        for t in range(prepared.rows.n):
            step = prepared.values[t] - state[0]
            for i in range(count):
                forecasts[t * count + i] = state[0] + increment_of(state, i)
                if prepared.rows.observed[t] and not isnan(step):
                    state[1 + 2 * i] = (1 - rates[i]) * state[1 + 2 * i] + step
                    state[2 + 2 * i] = (1 - rates[i]) * state[2 + 2 * i] + 1
            state[0] = prepared.values[t]
        return workspace.tick(20.0 * count * prepared.rows.n)

    cdef int extend(
        self, const Fitted* fitted, const double* state, const Prepared* ahead, double* paths,
        Workspace workspace,
    ) except -1 nogil:
        cdef Py_ssize_t count = fitted.n_outputs, t, i
        for t in range(ahead.rows.n):
            for i in range(count):
                paths[t * count + i] = state[0] + (t + 1) * increment_of(state, i)
        return 0

    cdef int respond(
        self, const Fitted* fitted, Py_ssize_t h, double* responses, Workspace workspace
    ) except -1 nogil:
        cdef Py_ssize_t count = fitted.n_outputs, t, i
        for t in range(h):
            for i in range(count):
                responses[t * count + i] = 1 + t * (<Total*>fitted.learnt).rates[i]
        return 1

    cdef dict export(self, const Fitted* fitted):
        rates = exported((<Total*>fitted.learnt).rates, fitted.n_outputs)
        return {
            "names": tuple([f"increments, smoothed at {rate:g}" for rate in rates]),
            "rates": rates,
        }

    cdef int restore(
        self, Fitted* fitted, const Preparation* preparation, dict fields, list owner
    ) except -1:
        cdef Total* total = <Total*>owned_memory(owner, sizeof(Total))
        total.rates = imported(fields, "rates", len(fields["names"]))
        self.describe(fitted, total, len(fields["names"]))
        return 0
