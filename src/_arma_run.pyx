"""Runs the ARMA models of arma_lanes.pxd, each inside its own transforms.

state   the highest logarithm so far; the rows since the last value; rows of `width` values for the
        last seasonal difference, the last w - center, the last seasonally filtered disturbance and
        the change of the constant since the fit; then for each phase a row of `seasonal_width` last
        values and one of last disturbances
"""

from libc.math cimport INFINITY, NAN, expm1

from arma_lanes cimport (
    AR, CENTER, CONSTANT, FADING, MA, SEASONAL_MA, SLOPE, Arma, Forms, Inputs, if_known,
    load_forms, read_input, where,
)
from auto_types cimport Prepared
from fuzzyts._kernels._runtime cimport Workspace
from simd cimport LANES, splat, vec, vfma, vload, vmax, vmin, vstore, vsum
from vecmath cimport vexp2

cdef enum:
    HIGHEST, N_UNSEEN, N_SCALARS

cdef enum:
    LAST_CHANGE, LAST_DEVIATION, LAST_DISTURBANCE, CONSTANT_CHANGE, N_MEMORIES

cdef double LOG2_E = 1.4426950408889634
# The airline model repeats its last seasonal difference for so many seasons ahead, and then lets it
# fade. In a gap, where the moving average cannot take the noise out of it, it fades at once.
cdef double REPEATED_SEASONS = 2.0
# A line fitted to n rows would move its end by this share of a new error, over n.
cdef double LINE_GAIN = 4.0


cdef Py_ssize_t arma_state_size(const Arma* arma) noexcept nogil:
    return N_SCALARS + N_MEMORIES * arma.width + 2 * arma.m * arma.seasonal_width


cdef void start_arma(const Arma* arma, double* state) noexcept nogil:
    cdef double* phases = state + N_SCALARS + N_MEMORIES * arma.width
    cdef Py_ssize_t width = arma.seasonal_width, phase, i
    state[HIGHEST], state[N_UNSEEN] = -INFINITY, 0.0
    for i in range(N_MEMORIES * arma.width):
        state[N_SCALARS + i] = NAN if i < arma.width else 0.0
    for phase in range(arma.m):
        for i in range(width):
            phases[2 * phase * width + i], phases[(2 * phase + 1) * width + i] = NAN, 0.0


cdef inline vec coefficient(const Arma* arma, Py_ssize_t row, Py_ssize_t lane) noexcept nogil:
    return vload(arma.coefficients + row * arma.width + lane)


cdef vec rescale_history(
    const Arma* arma, const Forms* forms, const Prepared* prepared, Py_ssize_t t, vec value,
    vec before, double* phases,
) noexcept nogil:
    """An undone level shift moves the rows since the shift, so their memory must move along.
    Returns how far that moves the last `value` less the one a season `before`."""
    cdef double amount = prepared.rescales[t], span = prepared.rescale_spans[t]
    cdef vec gain = where(forms.logged, splat(0.0), splat(expm1(amount) if arma.relative else 0.0))
    cdef vec addend = where(forms.logged, splat(amount), splat(0.0 if arma.relative else amount))
    cdef Py_ssize_t m = arma.m, phase = prepared.phases[arma.season][t], back
    cdef double* past
    for back in range(<Py_ssize_t>span if 0 <= span < m else m):
        if phases != NULL:
            past = phases + 2 * arma.seasonal_width * ((phase - back + m) % m)
            vstore(past, vload(past) + vfma(vload(past), gain, addend))
    value = vfma(value, gain, addend)
    value = value - splat(span > m) * forms.seasonal * vfma(before, gain, addend)
    return if_known(value, value, splat(0.0))


cdef inline void recur(
    const Arma* arma, Py_ssize_t lane, Task task, bint has_season, double* state,
    const Prepared* prepared, const Inputs* inputs, double* out,
) noexcept nogil:
    """Writes on the lanes' own scales."""
    cdef Forms forms = load_forms(arma, lane)
    cdef vec center = coefficient(arma, CENTER, lane), constant = coefficient(arma, CONSTANT, lane)
    cdef vec slope = coefficient(arma, SLOPE, lane), ar = coefficient(arma, AR, lane)
    cdef vec ma = coefficient(arma, MA, lane), seasonal_ma = coefficient(arma, SEASONAL_MA, lane)
    cdef Py_ssize_t width = arma.width, seasonal_width = arma.seasonal_width, t
    cdef double* memories = state + N_SCALARS + lane
    cdef double* phases = memories + N_MEMORIES * width
    cdef double* past = NULL
    cdef vec change = vload(memories + LAST_CHANGE * width)
    cdef vec deviation = vload(memories + LAST_DEVIATION * width)
    cdef vec disturbance = vload(memories + LAST_DISTURBANCE * width)
    cdef vec zero = splat(0.0), before = zero, echo = zero, carried, expected, value, error
    cdef vec one = splat(1.0), drifts = vmax(forms.differenced, forms.seasonal), kept
    cdef vec moved = vload(memories + CONSTANT_CHANGE * width)
    cdef double per_step = 1 / arma.time_unit, time
    cdef double n_repeats = REPEATED_SEASONS * arma.m if task == EXTEND else 1.0
    cdef vec gain = (one - drifts) * splat(LINE_GAIN / (arma.time_unit + LINE_GAIN))
    for t in range(prepared.rows.n):
        if task == EXTEND and t:
            kept = one / vfma(coefficient(arma, FADING, lane), splat(t), one)
            center = where(drifts, kept * coefficient(arma, CENTER, lane), center)
            constant = where(
                drifts, kept * coefficient(arma, CONSTANT, lane),
                constant - (one - kept) * slope * splat(per_step),
            )
        if has_season:
            past = phases + 2 * seasonal_width * prepared.phases[arma.season][t]
            before = where(forms.seasonal, vload(past), zero)
            echo = seasonal_ma * vload(past + seasonal_width)
        carried = before + where(forms.differenced, change, zero) + center
        time = (prepared.steps[t] - arma.time_origin) * per_step
        expected = vfma(slope, splat(time), constant + moved)
        expected = vfma(ma, disturbance, vfma(ar, deviation, expected + echo))
        vstore(out + t * width + lane, splat(NAN) if task == DIFFERENCE else carried + expected)
        if prepared.closed[t]:
            continue
        if task == EXTEND:
            value, error = if_known(carried, carried + expected, before), zero
            deviation, disturbance = if_known(carried, expected, deviation), echo
        elif prepared.rows.observed[t]:
            value = read_input(&forms, inputs, t)
            error = if_known(carried, value - carried - expected, zero)
            deviation, disturbance = if_known(carried, value - carried, zero), error + echo
            if task == DIFFERENCE:
                vstore(out + t * width + lane, value - carried)
            elif time > 0.5:
                # Past the training rows, a model without a difference would never find the level.
                moved = vfma(gain, error, moved)
        else:
            # A row that does not count follows the drift, and leaves the recursion where it was.
            kept = one / vfma(coefficient(arma, FADING, lane), splat(inputs.n_unseen[t]), one)
            value, error = if_known(carried, carried - drifts * (one - kept) * center, before), zero
            if task != DIFFERENCE and time > 0.5:
                moved = moved - (one - kept) * slope * splat(per_step)
        if task == EXTEND or not prepared.rows.observed[t]:
            change = if_known(carried, value - before, change)
            if has_season and inputs.n_unseen[t] >= n_repeats:
                change = change - forms.seasonal * change * splat(1.0 / arma.m)
        else:
            change = value - before
        if has_season:
            vstore(past, value)
            vstore(past + seasonal_width, error)
        if task != EXTEND and prepared.rescales[t] != 0:
            value = rescale_history(
                arma, &forms, prepared, t, value, before, phases if has_season else NULL
            )
            change, deviation = change + value, vfma(one - forms.differenced, value, deviation)
    vstore(memories + LAST_CHANGE * width, change)
    vstore(memories + LAST_DEVIATION * width, deviation)
    vstore(memories + LAST_DISTURBANCE * width, disturbance)
    vstore(memories + CONSTANT_CHANGE * width, moved)


cdef void restore_scale(
    const Arma* arma, Py_ssize_t lane, const Prepared* prepared, const double* ceilings, double* out
) noexcept nogil:
    cdef Forms forms = load_forms(arma, lane)
    cdef bint has_logs = vsum(forms.logged) > 0
    cdef vec z, ceiling
    cdef Py_ssize_t t
    for t in range(prepared.rows.n):
        z = vload(out + t * arma.width + lane)
        if has_logs:
            # Past the ceiling the exponential goes on along its tangent.
            ceiling = splat(ceilings[t])
            z = where(forms.logged, vexp2(vmin(z, ceiling) * splat(LOG2_E)) * (
                splat(1.0) + vmax(splat(0.0), z - ceiling)
            ), z)
        if arma.relative:
            z = where(forms.adjusted, z * splat(prepared.multipliers[arma.season][t]), z)
        else:
            z = where(forms.adjusted, z + splat(prepared.effects[arma.season][t]), z)
        vstore(out + t * arma.width + lane, z)


cdef int run_arma(
    const Arma* arma, Py_ssize_t n_lanes, Task task, double* state, const Prepared* prepared,
    double* out, Workspace workspace,
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Py_ssize_t n = prepared.rows.n, lane, t
    cdef double* ceilings = workspace.take(4, n)
    cdef Inputs inputs = Inputs(
        logs=ceilings + n, adjusted=ceilings + 2 * n, plain=prepared.values,
        n_unseen=ceilings + 3 * n,
    )
    cdef const double* effects = prepared.effects[arma.season]
    for t in range(n):
        ceilings[t] = state[HIGHEST] + arma.growth_limit
        if task == EXTEND or not prepared.rows.observed[t]:
            inputs.n_unseen[t] = state[N_UNSEEN]
            state[N_UNSEEN] += not prepared.closed[t]
            continue
        state[N_UNSEEN] = 0.0
        if arma.relative:
            inputs.logs[t] = prepared.logs[t] - effects[t]
            inputs.adjusted[t] = prepared.values[t] / prepared.multipliers[arma.season][t]
            state[HIGHEST] = max(state[HIGHEST], inputs.logs[t] + max(prepared.rescales[t], 0.0))
        else:
            inputs.adjusted[t] = prepared.values[t] - effects[t]
    for lane from 0 <= lane < n_lanes by LANES:
        # Constant arguments let the compiler make a loop for each case.
        if task == EXTEND and lane < arma.seasonal_width:
            recur(arma, lane, EXTEND, True, state, prepared, &inputs, out)
        elif task == EXTEND:
            recur(arma, lane, EXTEND, False, state, prepared, &inputs, out)
        else:
            recur(arma, lane, task, lane < arma.seasonal_width, state, prepared, &inputs, out)
        if task != DIFFERENCE:
            restore_scale(arma, lane, prepared, ceilings, out)
        workspace.tick(100.0 * n)
    workspace.release(mark)
    return 0


cdef int respond_arma(
    const Arma* arma, Py_ssize_t n_lanes, Py_ssize_t h, double* out, Workspace workspace
) except -1 nogil:
    cdef Py_ssize_t width = arma.width, m = arma.m, lane, t
    cdef vec zero = splat(0.0), deviation, disturbance, change, shock, before
    cdef Forms forms
    for lane from 0 <= lane < n_lanes by LANES:
        forms, deviation, disturbance, change = load_forms(arma, lane), zero, zero, zero
        for t in range(h):
            shock = coefficient(arma, SEASONAL_MA, lane) if t == m else splat(t == 0)
            deviation = vfma(coefficient(arma, AR, lane), deviation, shock)
            deviation = vfma(coefficient(arma, MA, lane), disturbance, deviation)
            disturbance, change = shock, vfma(forms.differenced, change, deviation)
            before = vload(out + (t - m) * width + lane) if t >= m else zero
            vstore(out + t * width + lane, vfma(forms.seasonal, before, change))
        workspace.tick(20.0 * h)
    return 0
