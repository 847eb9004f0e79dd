"""Which seasons a series has, whether they add or multiply, and their effects by calendar phase."""

from libc.math cimport INFINITY, NAN, exp, fabs, isnan, log, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from auto_types cimport (
    MAX_SEASONS, WEEKS, Preparation, Prepared, Settings, Traits, learning_window,
)
from fuzzyts._kernels._auto_calendar cimport week_of_year
from fuzzyts._kernels._runtime cimport Workspace
from fuzzyts._kernels._season cimport discounted_effects, evident_cycle, nearest_cycle
from order_statistics cimport kth_smallest
from rows cimport Rows

cdef enum:
    # The outer season is tried from this many cycles, and a listed one from two.
    OUTER_CYCLES = 3
    FEW_CYCLES = 4
    # Sparse demand needs three cycles for a season, or two that hold this many rows.
    FEWEST_SPARSE_ROWS = 48

# A series with zeros is raised by this share of its mean. Logarithms would pull the forecasts of
# small counts down, so there multiplying must fit better, and the F ratio be this high.
cdef double OFFSET_SHARE = 0.05
cdef double OFFSET_F = 4.0
# The nights of a daily season are raised to this share, or a busy night would double the next day.
cdef double NIGHT_SHARE = 0.3
# In mean sizes of the steps.
cdef double LARGEST_CHANGE = 2.0
# A value is alone if all its neighbours are this many usual steps away.
cdef double LONELY_STEPS = 4.0
# A step is, if it differs from those a season away by this many median differences.
cdef double LONELY_CHANGES = 8.0
# With two years, another start of the weeks must raise the F ratio by this share. Later, by less.
cdef double SHARPER = 1.5
# In multiples of the highest value.
cdef double FAR_FETCHED = 4.0


cdef Py_ssize_t week_around(Py_ssize_t m, const Rows* rows) noexcept nogil:
    """The steps in a week, if a season of m steps is a day. Otherwise 0."""
    if rows.slots == NULL:
        return 7 * m if m == 24 or m == 48 or m == 96 or m == 144 or m == 288 else 0
    return 7 * m if m * rows.step_seconds == 86400 and 1 < m <= 288 else 0


cdef inline bint has_every_slot(const Rows* rows) noexcept nogil:
    return rows.slots == NULL or rows.slots[rows.n - 1] - rows.slots[0] <= rows.n + 1


cdef int choose_seasons(Settings* settings, const Rows* rows, Workspace workspace) except -1 nogil:
    cdef Py_ssize_t* seasons = settings.seasons
    cdef Py_ssize_t n = rows.n, count = 1, window = min(n, learning_window(1)), k
    if seasons[0] == 1 and settings.n_seasons == 1:
        seasons[0] = evident_cycle(rows.y + n - window, window, workspace)
        settings.found_season = seasons[0] > 1
    elif seasons[0] >= n:
        seasons[0] = 1
    elif settings.add_outer_season and has_every_slot(rows):
        seasons[0] = nearest_cycle(rows.y, n, seasons[0])
    for k in range(1, settings.n_seasons):
        # The year of a daily series is no whole number of days, and has a model of its own.
        if 2 * seasons[k] <= n and not (seasons[0] == 7 and 364 <= seasons[k] <= 366):
            seasons[count] = seasons[k]
            count += 1
    k = week_around(seasons[0], rows)
    if settings.add_outer_season and count < MAX_SEASONS and 0 < OUTER_CYCLES * k <= n:
        seasons[count] = k
        count += 1
    settings.n_seasons = count
    return 0


cdef double effects_by_phase(
    const double* z, const int64_t* steps, const int64_t* phases, Py_ssize_t n, Py_ssize_t m,
    double* effects, Workspace workspace,
) except? -1 nogil:
    """Lays the rows on a grid with a cell for each phase in turn. Returns the F ratio."""
    if m == 1:
        return 0.0
    cdef void* mark = workspace.mark()
    cdef Py_ssize_t size = 2 * (n + m), cell = size - 1, first = cell, advance, t
    cdef double* grid = workspace.take(size + m)
    cdef double* rotated = grid + size
    for t in range(size):
        grid[t] = NAN
    grid[cell] = z[n - 1]
    for t in range(n - 2, -1, -1):
        advance = phases[t + 1] - phases[t]
        advance += m if advance < 0 and steps[t + 1] > steps[t] else 0
        advance -= m if advance > 0 and steps[t + 1] < steps[t] else 0
        cell -= advance
        if cell < 0:
            break
        if cell < size:
            grid[cell], first = z[t], min(first, cell)
    cdef double ratio = discounted_effects(grid + first, size - first, m, True, rotated, workspace)
    for t in range(m):
        effects[(phases[n - 1] + t) % m] = rotated[(size - 1 - first + t) % m]
    workspace.release(mark)
    return ratio


cdef double unrepeated_part(
    const double* steps, const int64_t* phases, Py_ssize_t n, Py_ssize_t m, Py_ssize_t t,
    double limit,
) noexcept nogil:
    """What step t has beyond those a season away: 0 if one is like it, and NaN if there is none."""
    cdef Py_ssize_t slack = m > 12, side, other
    cdef double usual = NAN
    for side in range(2):
        side = t + m if side else t - m
        if not 0 < side < n:
            continue
        # Of two steps that differ, the larger is taken for the shift.
        if phases[side] != phases[t] or fabs(steps[side]) > fabs(steps[t]):
            return 0.0
        for other in range(side - slack, min(side + slack + 1, n)):
            if fabs(steps[t] - steps[other]) < max(limit, 0.5 * fabs(steps[t])):
                return 0.0
        usual = usual if isnan(steps[side]) else steps[side]
    return steps[t] - usual


cdef double change_across(const double* z, Py_ssize_t n, Py_ssize_t m, Py_ssize_t t) noexcept nogil:
    """The mean change over a season, of the pairs of rows that have step t between them."""
    cdef double total = 0.0, count = 0.0
    cdef Py_ssize_t later
    for later in range(max(t, m), min(t + m, n)):
        if not isnan(z[later] - z[later - m]):
            total, count = total + z[later] - z[later - m], count + 1
    return total / count if count else NAN


cdef void add_up_lonely_steps(
    const double* z, const int64_t* phases, Py_ssize_t n, Py_ssize_t m, double large, double* steps,
    double* shifts,
) noexcept nogil:
    """A step that has nothing like it a season away is a level shift."""
    cdef double limit = large, shift = 0.0, size
    cdef Py_ssize_t count = 0, t
    for t in range(n):
        steps[t] = z[t] - z[t - 1] if t else NAN
        if t > m and not isnan(steps[t] - steps[t - m]):
            shifts[count] = fabs(steps[t] - steps[t - m])
            count += 1
    # Under a strong season all steps are large, and what tells is how well they repeat.
    if count >= 2 and (size := kth_smallest(shifts, count, (count - 1) // 2)) > 0:
        limit = min(large, LONELY_CHANGES * (1 + 4.0 / count) * size)
    for t in range(n):
        size = unrepeated_part(steps, phases, n, m, t, limit) if 2 * fabs(steps[t]) > limit else 0.0
        if isnan(size):
            # In a phase that came only once, it must last, and explain how the next cycle differs.
            size = steps[t] if n > m and 2 * fabs(steps[t]) > large and (
                0.5 < change_across(z, n, m, t) / steps[t] < 2
                and not (z[min(t + 1, n - 1)] - z[max(t - 3, 0)]) / steps[t] < 0.5
            ) else 0.0
        shift += size
        shifts[t] = shift


cdef int drop_lonely_values(
    double* z, const int64_t* phases, Py_ssize_t n, Py_ssize_t m, double* shifts,
    Workspace workspace,
) except -1 nogil:
    """A value that is far from those beside it and from those a season away is no season."""
    cdef void* mark = workspace.mark()
    cdef double* distances = workspace.take(2, n)
    cdef double* steps = distances + n
    cdef Py_ssize_t[4] lags = [-m, -1, 1, m]
    cdef Py_ssize_t count = 0, t, i
    for t in range(n):
        distances[t] = INFINITY
        for i in range(4):
            if 0 <= t + lags[i] < n and fabs(z[t] - z[t + lags[i]]) < distances[t]:
                distances[t] = fabs(z[t] - z[t + lags[i]])
        if t and not isnan(z[t] - z[t - 1]):
            steps[count] = fabs(z[t] - z[t - 1])
            count += 1
    cdef double limit = LONELY_STEPS * kth_smallest(steps, count, 3 * count // 4) if count else 0.0
    if limit > 0:
        for t in range(n):
            z[t] = NAN if INFINITY > distances[t] > limit else z[t]
        add_up_lonely_steps(z, phases, n, m, limit, steps, shifts)
    workspace.release(mark)
    return 0


cdef double first_effects(
    const Preparation* preparation, const Prepared* prepared, double* z, double* effects,
    Workspace workspace,
) except? -1 nogil:
    """Leaves NaN in z at each lonely value and level shift."""
    cdef Py_ssize_t n = prepared.rows.n, m = preparation.seasons[0].length, t
    cdef double* shifts = workspace.take(2, n)
    cdef double* level = shifts + n
    if m > 1 and not preparation.traits.sparse:
        drop_lonely_values(z, prepared.phases[0], n, m, shifts, workspace)
    for t in range(n):
        level[t] = z[t] - shifts[t]
        z[t] = NAN if t and shifts[t] != shifts[t - 1] else z[t]
    return effects_by_phase(level, prepared.steps, prepared.phases[0], n, m, effects, workspace)


cdef void place_weeks(Prepared* prepared, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t t
    for t in range(prepared.rows.n):
        prepared.phases[0][t] = week_of_year(prepared.rows.seconds[t], start)


cdef int align_weeks(
    Preparation* preparation, Prepared* prepared, const double* z, Workspace workspace
) except -1 nogil:
    """Starts the weeks of the year where that keeps the peaks sharpest.

    A row comes a day or two earlier each year, and now and then slips into the week before. Unless
    the data show when, the start is the one that puts off the slip for a year or more.
    """
    cdef Py_ssize_t n = prepared.rows.n, best = 0, start, i
    cdef int64_t two_days_before = prepared.rows.seconds[n - 1] - 2 * 86400
    cdef double best_ratio = 0.0, margin = 1 + SHARPER * (<double>WEEKS / (n - WEEKS)) ** 2, ratio
    while best < 6 and (
        week_of_year(two_days_before, best) == week_of_year(two_days_before - 86400, best)
    ):
        best += 1
    cdef Py_ssize_t first = best
    for i in range(7):
        start = (first + i) % 7
        place_weeks(prepared, start)
        ratio = effects_by_phase(
            z, prepared.steps, prepared.phases[0], n, preparation.seasons[0].length,
            preparation.seasons[0].effects, workspace,
        )
        if i == 0 or ratio > margin * best_ratio:
            best, best_ratio = start, ratio
    place_weeks(prepared, best)
    preparation.traits.week_start = best
    return 0


cdef void drop_doubtful_season(
    Preparation* preparation, const Settings* settings, Py_ssize_t k, Py_ssize_t n, double ratio
) noexcept nogil:
    """A few sales that fall in the same phase are too easily chance."""
    cdef Py_ssize_t m = preparation.seasons[k].length
    if preparation.traits.pauses or preparation.traits.sparse and not (
        ratio > settings.tuning.sparse_f_ratio and n >= min(3 * m, max(2 * m, FEWEST_SPARSE_ROWS))
    ):
        memset(preparation.seasons[k].effects, 0, m * sizeof(double))


cdef bint has_few_cycles(Py_ssize_t n, Py_ssize_t m) noexcept nogil:
    return 1 < m and n < FEW_CYCLES * m


cdef bint is_season_far_fetched(
    const Preparation* preparation, const Prepared* prepared
) noexcept nogil:
    """Whether a season that came only a few times puts its next peak far above all the values.

    So few cycles can take an outlier and a level shift for a season and growth, which multiply.
    """
    cdef Py_ssize_t n = prepared.rows.n, m = preparation.seasons[0].length, t
    cdef double highest = 0.0, peak = 0.0
    if not (preparation.traits.relative and has_few_cycles(n, m)):
        return False
    for t in range(n):
        highest, peak = max(highest, prepared.rows.y[t]), max(peak, prepared.effects[0][t])
    peak += m * max(preparation.traits.usual_step, 0.0) - prepared.effects[0][n - 1]
    return prepared.rows.y[n - 1] * exp(peak) > FAR_FETCHED * highest


cdef double usual_change(
    const double* z, const double* effects, const int64_t* phases, Py_ssize_t n
) noexcept nogil:
    """The mean size of the adjusted steps. Later ones count more, and large ones are capped."""
    cdef double cap = INFINITY, total, mass, change
    cdef Py_ssize_t t, _
    for _ in range(2):
        total, mass = 0.0, 1e-300
        for t in range(1, n):
            change = fabs(z[t] - effects[phases[t]] - z[t - 1] + effects[phases[t - 1]])
            if not isnan(change):
                total, mass = total + t * min(change, cap), mass + t
        cap = LARGEST_CHANGE * total / mass
    return total / mass


cdef int learn_scale(
    Preparation* preparation, const Settings* settings, Prepared* prepared, Workspace workspace
) except -1 nogil:
    cdef Traits* traits = &preparation.traits
    cdef Py_ssize_t n = prepared.rows.n, m = preparation.seasons[0].length, t
    cdef const int64_t* phases = prepared.phases[0]
    cdef double* effects = preparation.seasons[0].effects
    cdef void* mark = workspace.mark()
    cdef double* y = workspace.take(2 * n + m)
    cdef double* logs = y + n
    cdef double* log_effects = logs + n
    cdef double lowest = INFINITY, total = 0.0, offset = 0.0, adding = 0.0, multiplying = 0.0
    cdef double mean_log = 0.0, mass = 0.0, log_ratio
    for t in range(n):
        y[t] = prepared.values[t] if prepared.rows.observed[t] else NAN
        if prepared.rows.observed[t]:
            lowest, total = min(lowest, y[t]), total + y[t]
    if lowest == 0 and m > 1 and not traits.sparse:
        offset = OFFSET_SHARE * total / n
    if lowest >= 0 and traits.settling_steps > 1 and not traits.sparse:
        offset = max(NIGHT_SHARE * total / n - lowest, 0.0)
    cdef bint has_logs = INFINITY > lowest + offset > 0 and not traits.pauses
    for t in range(n if has_logs else 0):
        logs[t] = log(y[t] + offset)
    if traits.week_start >= 0:
        align_weeks(preparation, prepared, logs if has_logs else y, workspace)
    traits.f_ratio = first_effects(preparation, prepared, y, effects, workspace)
    drop_doubtful_season(preparation, settings, 0, n, traits.f_ratio)
    if has_logs:
        log_ratio = first_effects(preparation, prepared, logs, log_effects, workspace)
        for t in range(n if m > 1 else 0):
            if isnan(y[t] + logs[t]):
                y[t] = logs[t] = NAN
            else:
                mean_log, mass = mean_log + t * logs[t], mass + t
        if mass > 0:
            # The geometric mean gives both the same units, as in Box and Cox's likelihood.
            adding = usual_change(y, effects, phases, n)
            multiplying = usual_change(logs, log_effects, phases, n) * exp(mean_log / mass)
        if adding >= (1 - settings.tuning.additive_margin / sqrt(n)) * multiplying and (
            offset == 0 or (adding >= multiplying and log_ratio >= OFFSET_F)
        ):
            traits.relative, traits.offset, traits.f_ratio = True, offset, log_ratio
            memcpy(effects, log_effects, m * sizeof(double))
    workspace.release(mark)
    return 0


cdef int learn_seasons(
    Preparation* preparation, const Settings* settings, const Prepared* prepared, Py_ssize_t first,
    Workspace workspace,
) except -1 nogil:
    cdef Py_ssize_t n = prepared.rows.n, k, t
    cdef const double* working = prepared.logs if preparation.traits.relative else prepared.values
    cdef void* mark = workspace.mark()
    cdef double* z = workspace.take(n)
    cdef double ratio
    for t in range(n):
        z[t] = working[t] if prepared.rows.observed[t] else NAN
    for k in range(preparation.n_seasons):
        if k >= first:
            ratio = effects_by_phase(
                z, prepared.steps, prepared.phases[k], n, preparation.seasons[k].length,
                preparation.seasons[k].effects, workspace,
            )
            drop_doubtful_season(preparation, settings, k, n, ratio)
            preparation.traits.f_ratio = ratio if k == 0 else preparation.traits.f_ratio
        for t in range(n):
            z[t] -= preparation.seasons[k].effects[prepared.phases[k][t]]
    workspace.release(mark)
    return 0
