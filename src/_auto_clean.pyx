"""Takes from each row what has been learnt of it, and then outliers and level shifts.

The cleaning reads the rows in order and never looks ahead, so fitting, updating and replaying a
series all treat a value alike. After seasonal adjustment, a step far beyond the usual ones makes a
value suspect, and it is left out. If the next value sides with it, the level has shifted, and the
shift is taken from all later values: the members never see it, and so cannot take it for a trend.
"""

from libc.math cimport INFINITY, NAN, exp, fabs, isnan
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, memset

from auto_types cimport (
    BASELINE, DOUBT, HEDGE, LAST, LEVEL, LOWEST, NEW_LEVEL, N_ACCEPTED, N_LAUNCHED, N_TALLIES,
    OLD_LEVEL, OPENING_STEP, OPEN_SHIFT, POSITION, RECORD, SHIFT, SHIFT_AGE, SHIFT_DOUBT,
    SMOOTH_LEVEL, SPIKE_SQUARES, SUSPECT, Constants, Preparation, Prepared, Season, Traits,
)
from fuzzyts._kernels._auto_calendar cimport calendar_effect, fill_dates, week_of_year
from fuzzyts._kernels._auto_regressors cimport is_switched_off, regressors_effect
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows, floor_mod
from simd cimport LANES, padded, splat, vload, vstore
from vecmath cimport vexp2, vlog2

cdef enum:
    ACCEPTED, REJECTED, SHIFTED

cdef enum:
    # A shift after fewer values than this says that those were odd, and is never undone.
    FEWEST_FOR_A_LEVEL = 3
    # So soon after a shift, a return to the old level needs no second value.
    BRIEF_SHIFT_ROWS = 7

cdef double LOG_2 = 0.6931471805599453
# What a rejected step adds to the record, so that a habit of spikes comes to be accepted.
cdef double RECORD_GROWTH = 1.25
# A return is abrupt if the slow level has come back by less than this share of the shift.
cdef double ABRUPT = 0.35


cdef void start_tallies(double* tallies) noexcept nogil:
    memset(tallies, 0, N_TALLIES * sizeof(double))
    tallies[LEVEL] = tallies[SMOOTH_LEVEL] = tallies[SUSPECT] = tallies[LAST] = NAN
    tallies[BASELINE], tallies[LOWEST] = NAN, INFINITY


cdef int take_prepared(
    const Preparation* preparation, Py_ssize_t n, Prepared* prepared, Workspace workspace
) except -1 nogil:
    cdef Py_ssize_t k
    memset(prepared, 0, sizeof(Prepared))
    n = padded(n)
    cdef double* arrays = workspace.take(11 + 3 * preparation.n_seasons, n)
    prepared.rows.y, prepared.factors, prepared.addends = arrays, arrays + n, arrays + 2 * n
    prepared.values, prepared.logs, prepared.shifts = arrays + 3 * n, arrays + 4 * n, arrays + 5 * n
    prepared.rescales, prepared.steps = arrays + 6 * n, <int64_t*>(arrays + 7 * n)
    prepared.closed = <uint8_t*>(arrays + 8 * n)
    prepared.rows.observed, prepared.dates = prepared.closed + n, <int64_t*>(arrays + 9 * n)
    prepared.rescale_spans = arrays + 10 * n
    for k in range(preparation.n_seasons):
        prepared.phases[k] = <int64_t*>(arrays + (11 + 3 * k) * n)
        prepared.effects[k] = arrays + (12 + 3 * k) * n
        prepared.multipliers[k] = arrays + (13 + 3 * k) * n
    return 0


cdef void exponentiate(const double* logs, Py_ssize_t n, double* values) noexcept nogil:
    cdef Py_ssize_t t
    for t from 0 <= t < n by LANES:
        vstore(values + t, vexp2(vload(logs + t) * splat(1 / LOG_2)))


cdef void place_in_season(
    const Preparation* preparation, Py_ssize_t k, Prepared* prepared
) noexcept nogil:
    cdef const Season* season = &preparation.seasons[k]
    cdef Py_ssize_t week_start = preparation.traits.week_start, t
    cdef bint by_year = k == 0 and week_start >= 0 and prepared.rows.seconds != NULL
    cdef int64_t phase = 0
    for t in range(prepared.rows.n):
        if by_year:
            phase = week_of_year(prepared.rows.seconds[t], week_start)
        elif t and prepared.steps[t] == prepared.steps[t - 1] + 1:
            phase = phase + 1 if phase + 1 < season.length else 0
        else:
            phase = floor_mod(prepared.steps[t], season.length)
        prepared.phases[k][t] = phase
        prepared.effects[k][t] = season.effects[phase] + (prepared.effects[k - 1][t] if k else 0.0)
        prepared.closed[t] |= season.closed[phase] > 0
    if preparation.traits.relative:
        exponentiate(prepared.effects[k], prepared.rows.n, prepared.multipliers[k])


cdef void place_rows(
    const Preparation* preparation, const double* tallies, const Rows* rows, Prepared* prepared
) noexcept nogil:
    cdef const Traits* traits = &preparation.traits
    cdef Py_ssize_t n = rows.n, width = preparation.regressors.count, k, t
    cdef const double* y = prepared.rows.y
    cdef const uint8_t* counts = prepared.rows.observed
    cdef bint by_slot = traits.dated and rows.slots != NULL
    cdef bint has_effects = width or preparation.events.count or preparation.year_length
    cdef double effect
    prepared.rows = rows[0]
    prepared.rows.y, prepared.rows.observed = y, counts
    if not traits.dated:
        prepared.rows.slots = prepared.rows.seconds = NULL
    for t in range(n):
        prepared.steps[t] = (
            rows.slots[t] - traits.first_slot if by_slot else <int64_t>tallies[POSITION] + t
        )
        prepared.closed[t], prepared.factors[t], prepared.addends[t] = 0, 1.0, -traits.offset
    for k in range(preparation.n_seasons):
        place_in_season(preparation, k, prepared)
    fill_dates(prepared)
    if not has_effects:
        return
    # The factors hold their logarithms until the end.
    for t in range(n):
        effect = calendar_effect(preparation, prepared, t)
        prepared.factors[t] = effect if traits.relative else 0.0
        prepared.addends[t] += 0.0 if traits.relative else effect
        if width:
            prepared.closed[t] |= is_switched_off(preparation, rows.X + t * width)
            effect = regressors_effect(preparation, rows.X + t * width)
            if traits.regressors_multiply:
                prepared.factors[t] += effect
                prepared.addends[t] *= exp(effect)
            else:
                prepared.addends[t] += effect
    exponentiate(prepared.factors, n, prepared.factors)


cdef inline void shift_level(
    const Constants* constants, double* tallies, double level
) noexcept nogil:
    cdef double jump = level - tallies[SMOOTH_LEVEL]
    # A dip or a peak just before is no part of the shift.
    if fabs(level - tallies[BASELINE]) < fabs(jump):
        jump = level - tallies[BASELINE]
    # Shifts in quick succession, such as up to a peak and back, count as one.
    if tallies[OPEN_SHIFT] == 0 or tallies[SHIFT_AGE] > constants.shift_rows:
        tallies[OLD_LEVEL], tallies[OPEN_SHIFT] = level - jump, 0.0
        tallies[OPENING_STEP] = tallies[POSITION]
    tallies[SHIFT] += jump
    tallies[SMOOTH_LEVEL] = tallies[BASELINE] = tallies[NEW_LEVEL] = level
    tallies[SHIFT_AGE] = 0.0
    if tallies[N_ACCEPTED] >= FEWEST_FOR_A_LEVEL:
        tallies[OPEN_SHIFT] += jump
        tallies[SHIFT_DOUBT] = -constants.doubt_share * tallies[OPEN_SHIFT]


cdef inline double disbelief(const Preparation* preparation, const double* tallies) noexcept nogil:
    """The share of the latest shift that the forecast does not follow yet."""
    cdef const Constants* constants = &preparation.constants
    cdef double size = tallies[OPEN_SHIFT], spikes = tallies[SPIKE_SQUARES]
    cdef double age = tallies[POSITION] - tallies[OPENING_STEP] + 1
    # Jumps of this size may have failed to last before.
    cdef double share = -tallies[SHIFT_DOUBT] / (constants.doubt_share * size) * spikes / (
        spikes + constants.even_odds_spikes * size * size
    )
    return max(share, 1 - age / preparation.traits.settling_steps)


cdef inline int judge(const Preparation* preparation, double* tallies, double z) noexcept nogil:
    """Takes in one adjusted value, and says what it was."""
    cdef const Traits* traits = &preparation.traits
    cdef const Constants* constants = &preparation.constants
    cdef double drift = traits.usual_step, suspect = tallies[SUSPECT]
    cdef double limit = max(traits.step_limit, constants.record_multiple * tallies[RECORD])
    cdef double step = fabs(z - tallies[LEVEL] - drift)
    cdef int verdict = SHIFTED
    tallies[SMOOTH_LEVEL] += drift
    tallies[BASELINE] += drift
    # Where the noise is more than the level's wandering, the slow level is the keener test.
    cdef double gap = fabs(z - tallies[BASELINE]), excess = step / limit
    cdef bint is_noisy = traits.level_limit < traits.step_limit
    if is_noisy:
        limit *= traits.level_limit / traits.step_limit
        excess, step = gap / limit, gap
    cdef bint is_back = gap < 0.5 * limit
    tallies[SUSPECT], tallies[DOUBT], tallies[HEDGE] = NAN, 0.0, 0.0
    tallies[SHIFT_DOUBT] *= constants.doubt_fading
    tallies[SHIFT_AGE] += 1
    if fabs(z - suspect) < step and excess > constants.confirming_share and not is_back:
        shift_level(constants, tallies, 0.5 * (z + suspect + drift) if (
            fabs(z - suspect) < limit
        ) else z)
    elif not excess > 1 or is_back:
        verdict = ACCEPTED
        if isnan(step):
            tallies[SMOOTH_LEVEL], tallies[BASELINE], step = z, z, 0.0
        tallies[BASELINE] += (z - tallies[BASELINE]) * max(
            constants.baseline_smoothing, 1 / (tallies[N_ACCEPTED] + 1)
        )
        tallies[SMOOTH_LEVEL] += constants.level_smoothing * (z - tallies[SMOOTH_LEVEL])
        tallies[RECORD] = max(constants.record_fading * tallies[RECORD], step)
    elif traits.accumulates and z > tallies[LEVEL] or (
        tallies[OPEN_SHIFT] != 0 and tallies[SHIFT_AGE] <= BRIEF_SHIFT_ROWS
        and fabs(z - tallies[OLD_LEVEL]) <= limit
    ):
        shift_level(constants, tallies, z)
    else:
        tallies[SUSPECT], tallies[DOUBT] = z, z - tallies[LEVEL]
        # A value just past the limit is nearly as likely to be real, and counts in part.
        tallies[HEDGE] = tallies[DOUBT] / excess ** 4 * (
            constants.noisy_hedge_share if is_noisy else constants.hedge_share
        )
        tallies[LEVEL] += drift
        if tallies[N_ACCEPTED] >= FEWEST_FOR_A_LEVEL:
            tallies[RECORD] = RECORD_GROWTH * max(
                traits.step_limit / constants.record_multiple, tallies[RECORD]
            )
        return REJECTED
    tallies[LEVEL] = z
    tallies[N_ACCEPTED] += 1
    if verdict == ACCEPTED and not isnan(suspect):
        tallies[SPIKE_SQUARES] += (suspect - z) ** 2
    if tallies[OPEN_SHIFT] != 0:
        tallies[HEDGE] = -tallies[OPEN_SHIFT] * disbelief(preparation, tallies)
    return verdict


cdef inline double undo_faded_shift(double* tallies) noexcept nogil:
    """A shift that the series has drifted back from was a peak. Returns what is undone."""
    cdef double undone = tallies[OPEN_SHIFT], level = tallies[SMOOTH_LEVEL]
    if undone == 0 or fabs(level - tallies[OLD_LEVEL]) > fabs(level - tallies[NEW_LEVEL]):
        return 0.0
    tallies[SHIFT] -= undone
    tallies[OPEN_SHIFT] = tallies[HEDGE] = 0.0
    tallies[SPIKE_SQUARES] += undone * undone
    return undone


cdef void read_values(
    const Preparation* preparation, const double* tallies, const Rows* rows, Prepared* prepared
) noexcept nogil:
    cdef Py_ssize_t n = rows.n, t
    cdef double* y = <double*>prepared.rows.y
    cdef uint8_t* counts = <uint8_t*>prepared.rows.observed
    cdef double* values = prepared.values
    cdef const uint8_t* closed = prepared.closed
    cdef bint relative = preparation.traits.relative, stock_outs = preparation.traits.stock_outs
    cdef double unit = preparation.traits.unit
    place_rows(preparation, tallies, rows, prepared)
    for t in range(n):
        y[t] = rows.y[t] / unit
        values[t] = (y[t] - prepared.addends[t]) / prepared.factors[t]
    for t in range(n):
        counts[t] = not (closed[t] | (stock_outs & (y[t] == 0)) | (relative & (values[t] <= 0)))
    for t in range(0 if rows.observed == NULL else n):
        counts[t] &= rows.observed[t] != 0
    for t from 0 <= t < (n if relative else 0) by LANES:
        vstore(prepared.logs + t, vlog2(vload(values + t)) * splat(LOG_2))


cdef (Py_ssize_t, Py_ssize_t) prepare_rows(
    const Preparation* preparation, double* state, const Rows* rows, Prepared* prepared
) noexcept nogil:
    cdef const Traits* traits = &preparation.traits
    cdef Py_ssize_t n = rows.n, n_outliers = 0, n_shifts = 0, t
    cdef double* y = <double*>prepared.rows.y
    cdef uint8_t* counts = <uint8_t*>prepared.rows.observed
    cdef const double* season = prepared.effects[preparation.n_seasons - 1]
    cdef double* values = prepared.values
    cdef double* working = prepared.logs if traits.relative else values
    cdef double shift, shift_factor = exp(state[SHIFT]) if traits.relative else 1.0
    cdef int verdict
    # A copy that no array can overlap stays in registers.
    cdef double[N_TALLIES] tallies
    memcpy(tallies, state, sizeof(tallies))
    read_values(preparation, state, rows, prepared)
    for t in range(n):
        shift, prepared.shifts[t] = tallies[SHIFT], tallies[SHIFT] + tallies[HEDGE]
        tallies[POSITION] = prepared.steps[t]
        verdict = judge(preparation, tallies, working[t] - season[t]) if counts[t] else REJECTED
        prepared.rescales[t] = undo_faded_shift(tallies) if verdict == ACCEPTED else 0.0
        if fabs(tallies[BASELINE] - tallies[NEW_LEVEL]) < ABRUPT * fabs(prepared.rescales[t]):
            # After an abrupt return, what the members remember is already right.
            prepared.rescales[t], shift, tallies[BASELINE] = 0.0, tallies[SHIFT], tallies[OLD_LEVEL]
            shift_factor = exp(shift) if traits.relative else 1.0
        prepared.rescale_spans[t] = tallies[POSITION] - tallies[OPENING_STEP]
        if verdict == REJECTED:
            n_outliers += counts[t]
            working[t] = tallies[SMOOTH_LEVEL] + season[t]
            values[t] = exp(working[t]) if traits.relative else working[t]
            if not (prepared.closed[t] or isnan(values[t])):
                y[t] = values[t] * prepared.factors[t] + prepared.addends[t]
        elif verdict == SHIFTED:
            # The value went into the shift, and has nothing left to teach the members.
            n_shifts, shift = n_shifts + 1, tallies[SHIFT]
            n_outliers -= n_outliers > 0
            shift_factor = exp(shift) if traits.relative else 1.0
        counts[t] = verdict == ACCEPTED
        working[t] -= shift
        values[t] /= shift_factor
        if traits.relative and prepared.rescales[t] != 0:
            shift_factor = exp(tallies[SHIFT])
    tallies[POSITION] = prepared.steps[n - 1] + 1
    tallies[N_LAUNCHED] += n
    memcpy(state, tallies, sizeof(tallies))
    return n_outliers, n_shifts


cdef Py_ssize_t count_unlaunched(
    const Preparation* preparation, const double* tallies, const Rows* rows
) noexcept nogil:
    cdef Py_ssize_t count = 0
    if preparation.traits.skips_leading_zeros and tallies[N_LAUNCHED] == 0:
        while count < rows.n and rows.y[count] == 0:
            count += 1
    return count
