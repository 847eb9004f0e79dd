"""Runs the fitted members on new rows and on the rows ahead, and takes their weighted mean.

state   the tallies of auto_types.pxd, and then each member's state
"""

from libc.math cimport INFINITY, NAN, exp, fabs, isnan, log

from auto_types cimport (
    HEDGE, LAST, LOWEST, N_FALLS, N_RECENT, N_SEEN, N_TALLIES, N_ZEROS, POSITION, RECENT_ERRORS,
    RECENT_LEVELS, SHIFT, Ensemble, Fitted, Prepared, Traits, clip, restored,
)
from fuzzyts._kernels._auto_clean cimport (
    count_unlaunched, place_rows, prepare_rows, start_tallies, take_prepared,
)
from fuzzyts._kernels._member cimport Member
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows, is_observed, rows_between

cdef enum:
    # Long series go through in blocks, so that the work arrays stay in the cache.
    BLOCK = 512
    # After this many times its memory, an error no longer moves the recent mean by a bit.
    FORGOTTEN = 40

cdef double ROUNDING = 1e-7
# In recent mean errors.
cdef double LARGEST_ERROR = 10.0


cdef void start_ensemble(const Ensemble* ensemble, double* state) noexcept nogil:
    cdef Py_ssize_t i
    start_tallies(state)
    state += N_TALLIES
    for i in range(ensemble.n_members):
        (<Member>ensemble.members[i].member).start(&ensemble.members[i], state, 0)
        state += ensemble.members[i].state_size


cdef (Py_ssize_t, double) range_of_step(const Ensemble* ensemble, Py_ssize_t step) noexcept nogil:
    cdef const double* middles = ensemble.range_steps
    cdef Py_ssize_t r = 0
    while r + 1 < ensemble.n_ranges and step >= middles[r + 1]:
        r += 1
    if r + 1 == ensemble.n_ranges or step <= middles[r]:
        return r, 0.0
    return r, log(step / middles[r]) / log(middles[r + 1] / middles[r])


cdef void weights_at(const Ensemble* ensemble, Py_ssize_t step, double* weights) noexcept nogil:
    cdef Py_ssize_t k = ensemble.n_outputs, r, j
    cdef double share
    r, share = range_of_step(ensemble, step)
    for j in range(k):
        weights[j] = ensemble.weights[r * k + j]
        if share > 0:
            weights[j] += share * (ensemble.weights[(r + 1) * k + j] - weights[j])


cdef inline bint is_running_total(const Traits* traits, const double* state) noexcept nogil:
    return traits.running_total and state[N_FALLS] == 0 and not isnan(state[LAST])


cdef double floor_of(const Traits* traits, const double* state) noexcept nogil:
    # Until the series has been negative, no forecast is.
    cdef double floor = 0.0 if traits.non_negative and state[LOWEST] >= 0 else -INFINITY
    if is_running_total(traits, state):
        floor = state[LAST]
    return clip(floor, traits.low / traits.unit, traits.high / traits.unit)


cdef double chance_of_return(const Ensemble* ensemble, const double* state) noexcept nogil:
    return 1 / (1 + (state[N_ZEROS] / ensemble.preparation.constants.stock_out_rows) ** 6)


cdef inline double memory_of(const Ensemble* ensemble) noexcept nogil:
    cdef double two_seasons = 2.0 * ensemble.preparation.seasons[0].length
    return max(ensemble.preparation.constants.error_memory, two_seasons)


cdef double mix(
    const Ensemble* ensemble, const double* state, const Prepared* prepared, Py_ssize_t t,
    double shift, double** outputs, const double* weights, double* disagreement,
) noexcept nogil:
    """The weighted mean of the members that have a forecast for row t, or else the last value."""
    cdef const Traits* traits = &ensemble.preparation.traits
    cdef double low = floor_of(traits, state), high = traits.high / traits.unit, value
    cdef double origin = 0.0 if isnan(state[LAST]) else state[LAST], total = 0.0, mass = 0.0
    cdef double squares = 0.0, scale, offset
    cdef const double* row
    cdef const Fitted* fitted
    cdef Py_ssize_t i, j
    for i in range(ensemble.n_members):
        fitted = &ensemble.members[i]
        row, scale, offset = outputs[i] + t * fitted.stride, 1.0, 0.0
        if not fitted.restores:
            scale = prepared.factors[t] * (shift if traits.relative else 1.0)
            offset = restored(traits, prepared, t, 0.0, shift)
        for j in range(fitted.n_outputs):
            if weights[j] > 0 and fabs(row[j]) < INFINITY:
                value = min(max(scale * row[j] + offset, low), high) - origin
                total, mass = total + weights[j] * value, mass + weights[j]
                squares += weights[j] * value * value
        weights += fitted.n_outputs
    # The rows without a forecast are all at the front, and may be closed ones.
    if prepared.closed[t] and not (mass == 0 and isnan(state[LAST])):
        return clip(0.0, low, high)
    if mass == 0:
        return clip(state[LAST], low, high)
    total /= mass
    if disagreement != NULL:
        disagreement[0] = max((1 - ROUNDING) * squares / mass - total * total - ROUNDING ** 2, 0.0)
    if state[N_ZEROS] > 0:
        total *= chance_of_return(ensemble, state)
    return clip(origin + total, low, high)


cdef double** take_outputs(
    const Ensemble* ensemble, Py_ssize_t n, Workspace workspace
) except NULL nogil:
    cdef double** outputs = <double**>workspace.take_bytes(ensemble.n_members, sizeof(double*))
    cdef Py_ssize_t i
    for i in range(ensemble.n_members):
        outputs[i] = workspace.take(n, ensemble.members[i].stride)
    return outputs


cdef void note_value(
    const Ensemble* ensemble, double* state, const Prepared* prepared, Py_ssize_t t, double y,
    double forecast,
) noexcept nogil:
    cdef const Traits* traits = &ensemble.preparation.traits
    cdef double kept = 1 - 1 / memory_of(ensemble), error = fabs(y - forecast)
    state[LOWEST] = min(state[LOWEST], y)
    if prepared.closed[t]:
        return
    # A value that has no logarithm, like a zero in a stock-out, was kept from the members.
    state[N_ZEROS] = (state[N_ZEROS] + 1) * (
        traits.stock_outs and y == 0 or traits.relative and y <= prepared.addends[t]
    )
    state[N_FALLS] += y < state[LAST]
    state[LAST] = y
    state[N_SEEN] += 1
    if prepared.rows.observed[t] and state[N_SEEN] > 1 and not isnan(forecast):
        # A spike says little about the width that holds most values.
        if state[N_RECENT] > 8 and state[RECENT_ERRORS] > 0 and not traits.sparse:
            error = min(error, LARGEST_ERROR * state[RECENT_ERRORS] / state[N_RECENT])
        state[N_RECENT] = kept * state[N_RECENT] + 1
        state[RECENT_ERRORS] = kept * state[RECENT_ERRORS] + error
        state[RECENT_LEVELS] = kept * state[RECENT_LEVELS] + fabs(forecast)


cdef int run_members(
    const Ensemble* ensemble, double* state, const Prepared* prepared, Py_ssize_t n_left,
    bint needed, double** outputs, Workspace workspace,
) except -1 nogil:
    """`n_left` rows follow this block. A member that would forget it by then sits it out, but for
    the first one, so that each row has a forecast."""
    cdef Py_ssize_t n = prepared.rows.n, position = <Py_ssize_t>state[POSITION], i, t
    cdef const Fitted* fitted
    state += N_TALLIES
    for i in range(ensemble.n_members):
        fitted = &ensemble.members[i]
        if i and 0 < fitted.warm_up < n_left - FORGOTTEN * memory_of(ensemble):
            (<Member>fitted.member).start(fitted, state, position)
            for t in range(n * fitted.stride):
                outputs[i][t] = NAN
        else:
            (<Member>fitted.member).advance(fitted, state, prepared, outputs[i], needed, workspace)
        state += fitted.state_size
    return 0


cdef int advance_ensemble(
    const Ensemble* ensemble, double* state, const Rows* rows, bint training, double* forecasts,
    Workspace workspace,
) except -1 nogil:
    cdef const Traits* traits = &ensemble.preparation.traits
    cdef Py_ssize_t start = count_unlaunched(&ensemble.preparation, state, rows), stop, first, t
    cdef void* mark = workspace.mark()
    cdef double** outputs = take_outputs(ensemble, min(rows.n, <Py_ssize_t>BLOCK), workspace)
    cdef double shift = 0.0, forecast = NAN
    cdef bint needed
    cdef Prepared prepared
    cdef Rows block
    take_prepared(&ensemble.preparation, min(rows.n, <Py_ssize_t>BLOCK), &prepared, workspace)
    for t in range(start):
        state[LAST], state[LOWEST] = 0.0, min(state[LOWEST], 0.0)
        if forecasts != NULL:
            forecasts[t] = NAN
    for first from start <= first < rows.n by BLOCK:
        stop = min(first + BLOCK, rows.n)
        block = rows_between(rows, first, stop)
        needed = forecasts != NULL or rows.n - stop < FORGOTTEN * memory_of(ensemble)
        prepare_rows(&ensemble.preparation, state, &block, &prepared)
        run_members(
            ensemble, state, &prepared, training * (rows.n - stop), needed, outputs, workspace
        )
        for t in range(block.n):
            if t == 0 or prepared.shifts[t] != prepared.shifts[t - 1]:
                shift = exp(prepared.shifts[t]) if traits.relative else prepared.shifts[t]
            if needed:
                forecast = mix(
                    ensemble, state, &prepared, t, shift, outputs, ensemble.weights, NULL
                )
            if forecasts != NULL:
                forecasts[first + t] = forecast * traits.unit
            if is_observed(&block, t):
                note_value(ensemble, state, &prepared, t, block.y[t] / traits.unit, forecast)
        workspace.tick(200.0 * block.n)
    workspace.release(mark)
    return 0


cdef int extend_ensemble(
    const Ensemble* ensemble, const double* state, const Rows* rows, Prepared* ahead, double* mean,
    double* disagreement, Workspace workspace,
) except -1 nogil:
    cdef const Traits* traits = &ensemble.preparation.traits
    cdef Py_ssize_t h = rows.n, i, t
    take_prepared(&ensemble.preparation, h, ahead, workspace)
    place_rows(&ensemble.preparation, state, rows, ahead)
    cdef void* mark = workspace.mark()
    cdef double** outputs = take_outputs(ensemble, h, workspace)
    cdef double* weights = workspace.take(ensemble.n_outputs)
    cdef double shift = state[SHIFT] + state[HEDGE]
    shift = exp(shift) if traits.relative else shift
    cdef const double* own = state + N_TALLIES
    cdef const Fitted* fitted
    for i in range(ensemble.n_members):
        fitted = &ensemble.members[i]
        (<Member>fitted.member).extend(fitted, own, ahead, outputs[i], workspace)
        own += fitted.state_size
    for t in range(h):
        if t == 0 or ensemble.n_ranges > 1:
            weights_at(ensemble, t + 1, weights)
        mean[t] = mix(
            ensemble, state, ahead, t, shift, outputs, weights,
            disagreement + t if disagreement != NULL else NULL,
        )
        if t and is_running_total(traits, state):
            mean[t] = max(mean[t], mean[t - 1])
    workspace.release(mark)
    return 0
