"""Days that differ from their neighbours each time they come, and times at which a shop is closed.

An event is a day of the month, a date of the year, one holiday, or any holiday without an effect of
its own. Its key is its index within its kind, times N_KINDS, plus the kind.
"""

from libc.math cimport INFINITY, NAN, fabs, floor, isnan, pow, sqrt
from libc.stdint cimport int64_t

from auto_types cimport MAX_EVENTS, WEEKS, Events, Preparation, Prepared, Season, place_in_year
from fuzzyts._kernels._runtime cimport Workspace
from order_statistics cimport small_median
from rows cimport Rows, day_number, floor_mod, month_and_day

cdef enum:
    DAY_OF_MONTH, HOLIDAY, ANY_HOLIDAY, DATE, N_KINDS

cdef enum:
    MONTH_END = 32
    N_GROUPS = 13 * 32
    N_NEIGHBOURS = 3
    # A phase is closed if it was 0 in so many of the latest cycles, or in all of fewer.
    CLOSED_CYCLES = 12

cdef double CHANCE = 1e-3
# The standard errors that an effect needs, by kind. The more there are to test, the more.
cdef double[N_KINDS] LEAST_SCORES = [3.8, 3.0, 2.0, 4.6]


# The rows of one event.
ctypedef struct Group:
    int64_t key
    double count, total, lowest, highest, effect


cdef int64_t week_of_year(int64_t seconds, Py_ssize_t week_start) noexcept nogil:
    cdef int month, day
    month, day = month_and_day(day_number(seconds))
    # Counted from March, the odd days of the year fall at the end of February.
    cdef int since_march = (153 * ((month + 9) % 12) + 2) // 5 + day - 1
    return (since_march + week_start) // 7 % WEEKS


cdef inline bint is_daily(const Rows* rows) noexcept nogil:
    return rows.seconds != NULL and rows.step_seconds == 86400


cdef void fill_dates(Prepared* prepared) noexcept nogil:
    cdef const int64_t* seconds = prepared.rows.seconds
    cdef int month = 0, day = 31
    cdef Py_ssize_t t
    for t in range(prepared.rows.n if is_daily(&prepared.rows) else 0):
        if day < 27 and seconds[t] - seconds[t - 1] == 86400:
            day += 1
        else:
            month, day = month_and_day(day_number(seconds[t]))
        prepared.dates[t] = 32 * month + day
        if day >= 28 and month_and_day(day_number(seconds[t]) + 1)[1] == 1:
            prepared.dates[t] += N_GROUPS


cdef inline int64_t key_of(const Prepared* prepared, Py_ssize_t t, int kind) noexcept nogil:
    """-1 if the row is no event of this kind."""
    cdef const Rows* rows = &prepared.rows
    cdef int64_t date = prepared.dates[t]
    if kind == HOLIDAY or kind == ANY_HOLIDAY:
        if rows.holidays == NULL or rows.holidays[t] <= 0 or rows.step_seconds > 7 * 86400:
            return -1
        return rows.holidays[t] * N_KINDS + kind if kind == HOLIDAY else kind
    if not is_daily(rows):
        return -1
    if kind == DATE:
        return (date if date < N_GROUPS else date - N_GROUPS) * N_KINDS + kind
    return (date & 31 if date < N_GROUPS else <int64_t>MONTH_END) * N_KINDS + kind


cdef inline Py_ssize_t find_event(const Events* events, int64_t key) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(events.count if key >= 0 else 0):
        if events.keys[i] == key:
            return i
    return -1


cdef double calendar_effect(
    const Preparation* preparation, Prepared* prepared, Py_ssize_t t
) noexcept nogil:
    cdef const Events* events = &preparation.events
    cdef Py_ssize_t found = -1, week
    cdef double effect = 0.0, place
    cdef int kind
    for kind in range(N_KINDS if events.count else 0):
        if kind != ANY_HOLIDAY or found < 0:
            found = find_event(events, key_of(prepared, t, kind))
            if found >= 0:
                effect += events.effects[found]
                prepared.closed[t] |= events.closed[found] > 0
    if preparation.year_length:
        place = place_in_year(preparation, prepared, t) - 0.5
        week = floor_mod(<int64_t>floor(place), WEEKS)
        place -= floor(place)
        effect += (1 - place) * preparation.year[week]
        effect += place * preparation.year[(week + 1) % WEEKS]
    return effect


cdef int learn_closed_phases(
    Preparation* preparation, const Prepared* prepared, const double* y, Workspace workspace
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Py_ssize_t n = prepared.rows.n, k, t, phase, first
    cdef Season* season
    cdef double* counts
    cdef double n_rows, n_zeros
    cdef bint found = False
    for k in range(preparation.n_seasons):
        season = &preparation.seasons[k]
        counts, first = workspace.take(season.length), max(n - CLOSED_CYCLES * season.length, 0)
        for t in range(first, n):
            if prepared.rows.observed[t]:
                counts[prepared.phases[k][t]] += 1 if y[t] == 0 else -INFINITY
        # Zeros in the other phases tell how often they come by chance.
        n_rows, n_zeros = 2.0, 1.0
        for t in range(first, n):
            if prepared.rows.observed[t]:
                n_rows += counts[prepared.phases[k][t]] < 0
                n_zeros += counts[prepared.phases[k][t]] < 0 and y[t] == 0
        for phase in range(season.length if n_rows > 2 + (n - first) / 8.0 else 0):
            season.closed[phase] = counts[phase] >= 2 and (
                season.length * pow(n_zeros / n_rows, counts[phase]) < 10 * CHANCE
            )
            found |= season.closed[phase] > 0
    workspace.release(mark)
    return found


cdef Py_ssize_t group_rows(
    const Events* events, const Prepared* prepared, int kind, const double* values, Group* groups,
    int64_t* members,
) noexcept nogil:
    """Sums the values that are not NaN by event. members[t] gets the group of row t, or -1."""
    cdef Py_ssize_t n_groups = 0 if kind == HOLIDAY or kind == ANY_HOLIDAY else N_GROUPS, i, t
    cdef int64_t key
    for i in range(N_GROUPS):
        groups[i] = Group(-1, 0.0, 0.0, INFINITY, -INFINITY, 0.0)
    for t in range(prepared.rows.n):
        key, members[t] = key_of(prepared, t, kind), -1
        if key < 0 or isnan(values[t]):
            continue
        if kind == ANY_HOLIDAY and find_event(events, key_of(prepared, t, HOLIDAY)) >= 0:
            continue
        i = key // N_KINDS
        if kind == HOLIDAY or kind == ANY_HOLIDAY:
            i = 0
            while i < n_groups and groups[i].key != key:
                i += 1
            if i == N_GROUPS:
                continue
            n_groups = max(n_groups, i + 1)
        members[t], groups[i].key = i, key
        groups[i].count += 1
        groups[i].total += values[t]
        groups[i].lowest = min(groups[i].lowest, values[t])
        groups[i].highest = max(groups[i].highest, values[t])
    return n_groups


cdef void add_event(Events* events, int64_t key, double effect, bint closed) noexcept nogil:
    if events.count < MAX_EVENTS and find_event(events, key) < 0:
        events.keys[events.count], events.effects[events.count] = key, effect
        events.closed[events.count] = closed
        events.count += 1


cdef inline bint has_kind(const Rows* rows, int kind) noexcept nogil:
    if kind == HOLIDAY or kind == ANY_HOLIDAY:
        return rows.holidays != NULL
    return is_daily(rows) and rows.n > (365 if kind == DATE else 60)


cdef int learn_closed_days(
    Preparation* preparation, const Prepared* prepared, const double* y, Workspace workspace
) except -1 nogil:
    cdef const Rows* rows = &prepared.rows
    if rows.seconds == NULL:
        return 0
    cdef void* mark = workspace.mark()
    cdef double* sold = workspace.take(rows.n)
    cdef int64_t* members = <int64_t*>workspace.take(rows.n)
    cdef Group* groups = <Group*>workspace.take_bytes(N_GROUPS, sizeof(Group))
    cdef double n_rows = 1.0, n_zeros = 0.0, rate, rows_a_day = max(86400 / rows.step_seconds, 1.0)
    cdef Py_ssize_t i, t
    cdef int kind
    for t in range(rows.n):
        sold[t] = y[t] != 0 if rows.observed[t] else NAN
        n_rows += rows.observed[t] != 0
        n_zeros += sold[t] == 0
    for kind in range(N_KINDS):
        if not has_kind(rows, kind):
            continue
        for i in range(group_rows(&preparation.events, prepared, kind, sold, groups, members)):
            if groups[i].count == 0 or groups[i].total > 0:
                continue
            rate = pow((n_zeros - groups[i].count + 1) / n_rows, groups[i].count / rows_a_day)
            # A listed holiday is expected to differ, while the days to test by chance are many.
            if rate < (50 * CHANCE if kind == HOLIDAY or kind == ANY_HOLIDAY else CHANCE / 10):
                add_event(&preparation.events, groups[i].key, 0.0, True)
                # No other kind of event needs to explain these days again.
                for t in range(rows.n):
                    sold[t] = NAN if members[t] == i else sold[t]
    workspace.release(mark)
    return 0


cdef double compare_with_neighbours(
    const double* z, Py_ssize_t n, Py_ssize_t stride, bint sparse, double* gaps
) noexcept nogil:
    """Each value less the median of the same time on nearby days. Returns the noise in that."""
    cdef double[2 * N_NEIGHBOURS] near
    cdef double total = 0.0, count = 0.0, capped = 0.0, mean = 0.0
    cdef Py_ssize_t n_near, t, i
    for t in range(n):
        n_near = 0
        for i from t - N_NEIGHBOURS * stride <= i <= t + N_NEIGHBOURS * stride by stride:
            if 0 <= i < n and i != t and not isnan(z[i]):
                near[n_near] = z[i]
                n_near += 1
        if n_near == 2 * N_NEIGHBOURS:
            gaps[t] = z[t] - small_median(near, 2 * N_NEIGHBOURS)
        else:
            gaps[t] = z[t] - small_median(near, n_near) if n_near > 1 else NAN
        if not isnan(gaps[t]):
            total, count = total + fabs(gaps[t]), count + 1
    for t in range(n):
        if not isnan(gaps[t]):
            capped += min(fabs(gaps[t]), 4 * total / count)
            mean += gaps[t] / count if sparse else 0.0
    # Sparse sales lie above their median on average, and have a long tail.
    for t in range(n):
        gaps[t] -= mean
    return (3.0 if sparse else 1.3) * capped / max(count, 1.0) + 1e-9


cdef (double, double) typical_and_least(const Group* group) noexcept nogil:
    """A mean without the extremes, and the size that the event has reached nearly every time."""
    cdef double mean = group.total / group.count
    if group.count > 2:
        mean = (group.total - group.lowest - group.highest) / (group.count - 2)
    cdef double least = max(group.lowest, -group.highest)
    if group.count > 3:
        # A holiday that moves can hit one date twice in a few years, but not in all of them.
        least = fabs(mean) if group.count > 8 else min(fabs(mean), 3 * least)
    return mean, least


cdef int learn_events(
    Preparation* preparation, const Prepared* prepared, const double* z, Workspace workspace
) except -1 nogil:
    cdef const Rows* rows = &prepared.rows
    if not (has_kind(rows, DAY_OF_MONTH) or has_kind(rows, HOLIDAY)):
        return 0
    cdef void* mark = workspace.mark()
    cdef double* gaps = workspace.take(rows.n)
    cdef int64_t* members = <int64_t*>workspace.take(rows.n)
    cdef Group* groups = <Group*>workspace.take_bytes(N_GROUPS, sizeof(Group))
    cdef Py_ssize_t rows_a_day = <Py_ssize_t>max(86400 / rows.step_seconds, 1.0), i, t
    cdef double noise, effect, least, score
    noise = compare_with_neighbours(z, rows.n, rows_a_day, preparation.traits.sparse, gaps)
    cdef int kind
    for kind in range(N_KINDS):
        if not has_kind(rows, kind):
            continue
        for i in range(group_rows(&preparation.events, prepared, kind, gaps, groups, members)):
            if groups[i].count < (1 if kind == HOLIDAY else 2):
                continue
            effect, least = typical_and_least(&groups[i])
            score = least * sqrt(groups[i].count / sqrt(<double>rows_a_day)) / noise
            if score > LEAST_SCORES[kind]:
                groups[i].effect = effect * (1 - 1 / (score * score))
                add_event(&preparation.events, groups[i].key, groups[i].effect, False)
        for t in range(rows.n):
            gaps[t] -= groups[members[t]].effect if members[t] >= 0 else 0.0
    workspace.release(mark)
    return 0
