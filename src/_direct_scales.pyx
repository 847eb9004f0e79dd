"""What direct fuzzy functions learn from plain averages: scales, and the shape of the seasons."""

from libc.math cimport INFINITY, M_PI, cos, fabs, log, sin
from libc.stdint cimport int64_t

from direct_model cimport (
    DAY_MEAN, DAY_OFF_CHANGE, FAR, OUTER_MEAN, PHASE_FIELDS, REGRESSOR_CENTER, REGRESSOR_FIELDS,
    REGRESSOR_HIGH, REGRESSOR_LOW, REGRESSOR_MARGIN, REGRESSOR_SPREAD, REGRESSOR_TERMS,
    SEASON_COSINE, SEASON_MEAN, SEASON_SINE, DirectModel, clip, longer_season, rooted, transformed,
)
from fuzzyts._kernels._direct_profile cimport MAX_TERMS, SLOW_MEAN
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows, floor_mod, is_observed

cdef enum:
    # With more regressors than this, each has only its value as a column.
    MAX_EXPANDED = 16
    # A season's shape is left to the correction until it has been seen so often.
    MIN_CYCLES = 6


cdef Py_ssize_t count_roots(const double* y, Py_ssize_t n, Py_ssize_t lag) noexcept nogil:
    """One square root if the changes grow with the level, as they do in counts."""
    cdef double[2] counts, levels, changes
    cdef double mean = 0, level
    cdef Py_ssize_t i, side
    for i in range(n):
        if y[i] < 0:
            return 0
        mean += y[i] / n
    for side in range(2):
        counts[side] = levels[side] = changes[side] = 0
    for i in range(lag, n):
        level = 0.5 * y[i] + 0.5 * y[i - lag]
        side = level > mean
        counts[side] += 1
        levels[side] += level
        changes[side] += fabs(y[i] - y[i - lag])
    if not (changes[0] > 1e-9 * levels[0] > 0 and changes[1] > 1e-9 * levels[1] > 0):
        return 0
    level = log(levels[1] / levels[0] * counts[0] / counts[1])
    mean = log(changes[1] / changes[0] * counts[0] / counts[1])
    return level > 0.1 and mean > 0.35 * level


cdef void scale_regressor(
    const double* x, Py_ssize_t n, Py_ssize_t stride, double* fields
) noexcept nogil:
    cdef double low = INFINITY, high = -INFINITY, mean = 0, spread = 0, share = 1.0 / n
    cdef Py_ssize_t i, n_between = 0
    for i in range(n):
        low, high = min(low, x[i * stride]), max(high, x[i * stride])
        mean += x[i * stride] * share
    for i in range(n):
        spread += fabs(x[i * stride] - mean)
        n_between += (low < x[i * stride]) & (x[i * stride] < high)
    fields[REGRESSOR_LOW], fields[REGRESSOR_HIGH] = low, high
    if not 1e-13 * fabs(mean) < high - low < INFINITY:
        fields[REGRESSOR_CENTER], fields[REGRESSOR_SPREAD] = low, 1
        return
    if n_between == 0:
        mean, spread = low if mean - low <= high - mean else high, high - low
        fields[REGRESSOR_TERMS] = SLOW_MEAN + 1
    else:
        spread = max(1.25 * spread * share, 0.02 * (high - low))
        fields[REGRESSOR_TERMS], fields[REGRESSOR_MARGIN] = MAX_TERMS, 0.15 * (high - low)
    if stride > MAX_EXPANDED:
        fields[REGRESSOR_TERMS] = 1
    fields[REGRESSOR_CENTER], fields[REGRESSOR_SPREAD] = mean, spread


cdef void measure_spread(DirectModel* model, const Rows* rows, double limit) noexcept nogil:
    """Set the mean and the mean absolute deviation of the values within `limit` of the centre.

    Nothing is set if more than a few values lie outside it, or if all the others are equal.
    """
    cdef double origin = 0, total = 0, spread = 0, value
    cdef Py_ssize_t n = 0, i
    for i in range(rows.n):
        value = rooted(rows.y[i], model.n_roots)
        if fabs(value - model.center) <= limit:
            origin = origin if n else value
            n, total = n + 1, total + (value - origin)
    if n == 0 or rows.n - n > 1 + rows.n // 200 or (n == rows.n and limit < INFINITY):
        return
    origin += total / n
    for i in range(rows.n):
        value = rooted(rows.y[i], model.n_roots)
        spread += fabs(value - origin) if fabs(value - model.center) <= limit else 0
    if spread == 0 and n < rows.n:
        return
    model.center, model.spread = origin, max(spread / n, 1e-12 * fabs(origin), 1e-300)


cdef void learn_scales(DirectModel* model, const Rows* rows) noexcept nogil:
    cdef Py_ssize_t i
    model.n_roots, model.center = count_roots(rows.y, rows.n, model.season), 0
    measure_spread(model, rows, INFINITY)
    # One wild value would make all the others look alike.
    measure_spread(model, rows, min(<double>FAR, 0.25 * rows.n) * model.spread)
    for i in range(rows.n_regressors):
        scale_regressor(
            rows.X + i, rows.n, rows.n_regressors, model.regressors + i * REGRESSOR_FIELDS
        )


cdef void describe_days(DirectModel* model, Py_ssize_t midnight) noexcept nogil:
    """Set DAY_MEAN and DAY_OFF_CHANGE. A day is a season if there are two, and else one row."""
    cdef Py_ssize_t length = model.season if model.outer_season else 1, week = longer_season(model)
    cdef Py_ssize_t field = OUTER_MEAN if model.outer_season else SEASON_MEAN, day, k, day_off = 0
    cdef double mean, size, largest = 0
    cdef double* phase
    if week % length:
        return
    for day in range(week // length):
        mean = size = 0
        for k in range(length):
            phase = model.phases + (midnight + day * length + k) % week * PHASE_FIELDS
            mean, size = mean + phase[field] / length, size + fabs(phase[field])
        for k in range(length):
            model.phases[(midnight + day * length + k) % week * PHASE_FIELDS + DAY_MEAN] = mean
        if size > largest:
            day_off, largest = day, size
    for k in range(week):
        phase = model.phases + (midnight + k) % week * PHASE_FIELDS
        day = (midnight + day_off * length + k % length) % week
        phase[DAY_OFF_CHANGE] = model.phases[day * PHASE_FIELDS + field] - phase[field]


cdef void average_phases(
    DirectModel* model, Py_ssize_t field, Py_ssize_t period, const int64_t* slots,
    const double* weights, double* values, Py_ssize_t n, double* sums,
) noexcept nogil:
    """Set each phase's weighted mean, and take it from `values`. `sums` is zeroed room."""
    cdef Py_ssize_t i, phase
    for i in range(n):
        phase = floor_mod(slots[i], period)
        sums[2 * phase] += weights[i]
        sums[2 * phase + 1] += weights[i] * values[i]
    for phase in range(period):
        if sums[2 * phase] > 0:
            model.phases[phase * PHASE_FIELDS + field] = sums[2 * phase + 1] / sums[2 * phase]
    for i in range(n):
        values[i] -= model.phases[floor_mod(slots[i], period) * PHASE_FIELDS + field]


cdef int learn_phases(
    DirectModel* model, const Rows* rows, Py_ssize_t first_slot, Py_ssize_t block,
    Workspace workspace,
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Py_ssize_t n = rows.n, season = model.season, week = longer_season(model), i, first, stop
    cdef Py_ssize_t n_blocks = max(n // block, 1), k, midnight = 0
    cdef int64_t* slots = <int64_t*>workspace.take(n)
    cdef double* values = workspace.take(n)
    cdef double* weights = workspace.take(n)
    cdef double level, memory = 30 * week
    for k in range(season if season > 2 else 0):
        model.phases[k * PHASE_FIELDS + SEASON_SINE] = sin(2 * M_PI * k / season)
        model.phases[k * PHASE_FIELDS + SEASON_COSINE] = cos(2 * M_PI * k / season)
    for k in range(n_blocks):
        first, stop, level = n - (k + 1) * block if k < n_blocks - 1 else 0, n - k * block, 0
        for i in range(first, stop):
            values[i] = clip(transformed(model, rows.y[i]), -FAR, FAR)
            level += values[i]
        level /= stop - first
        for i in range(first, stop):
            values[i] -= level
            weights[i] = is_observed(rows, i) / (1 + (n - i) / memory)
            slots[i] = rows.slots[i] - model.first_slot if model.dated else first_slot + i
    if season > 1 and n >= MIN_CYCLES * season:
        average_phases(
            model, SEASON_MEAN, season, slots, weights, values, n, workspace.take(season, 2)
        )
    if model.outer_season and n >= MIN_CYCLES * week:
        average_phases(model, OUTER_MEAN, week, slots, weights, values, n, workspace.take(week, 2))
    if model.dated and season * rows.step_seconds == 86400 and model.outer_season:
        k = <Py_ssize_t>(floor_mod(rows.seconds[0], 86400) / rows.step_seconds)
        midnight = floor_mod(slots[0] - k, season)
    describe_days(model, midnight)
    workspace.release(mark)
    return 0
