"""What recurs from year to year: special days, and a smooth yearly cycle.

A special day may keep its date, its weekday in a month, its distance from Easter, or its day in
every month. A date may also spill onto its neighbours, as when a holiday on a Sunday is taken on
the Monday. Each way has a table of effects, in which all but those that stand out are zero.
"""

from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.string cimport memset

from direct_model cimport (
    AFTER_A_DATE, BEFORE_A_DATE, BY_DATE, BY_DAY_OF_MONTH, BY_EASTER, BY_LAST_WEEKDAY,
    BY_TIME_OF_YEAR, BY_WEEKDAY_OF_MONTH, DAY_FIELDS, clip,
)
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport day_number, floor_mod, month_and_day, share_of_year

cdef enum:
    N_FIXED = 5  # the tables whose exposure does not depend on another table
    N_TABLES = 7
    DAYS_BEFORE_EASTER = 3
    N_BINS = DAY_FIELDS - BY_TIME_OF_YEAR
    YEAR_SECONDS = 31556952


ctypedef struct Day:
    Py_ssize_t[N_TABLES] entries  # -1 in a table that does not hold this day
    double[N_TABLES] exposures    # by how much each table's entry is multiplied
    int64_t number
    double residual, unseen


ctypedef struct Sums:
    double n, weight, total, squares


cdef int64_t days_after_easter(int64_t day, int month, int date) noexcept nogil:
    """For a day from March to June, by the Gregorian computus."""
    cdef int64_t in_march = date + (153 * (month - 3) + 2) // 5
    cdef int64_t year = <int64_t>((day + 719528) / 365.2425), century = year // 100
    cdef int64_t golden = year % 19
    cdef int64_t moon = floor_mod(
        19 * golden + 15 + century - century // 4 - (8 * century + 13) // 25, 30
    )
    cdef int64_t full_moon = day - in_march + 21 + moon - (moon + golden // 11) // 29
    return day - (full_moon + 7 - floor_mod(full_moon + 4, 7))


cdef Day describe(int64_t day) noexcept nogil:
    cdef Day found
    cdef int month, date, table
    cdef int64_t weekday = floor_mod(day + 3, 7), after_easter
    month, date = month_and_day(day)
    found.entries[0] = BY_DATE + (month - 1) * 31 + date - 1
    found.entries[1] = BY_WEEKDAY_OF_MONTH + ((month - 1) * 5 + (date - 1) // 7) * 7 + weekday
    found.entries[2] = found.entries[3] = -1
    if date > 21 and month_and_day(day + 7)[0] != month:
        found.entries[2] = BY_LAST_WEEKDAY + (month - 1) * 7 + weekday
    if 3 <= month <= 6:
        after_easter = days_after_easter(day, month, date) + DAYS_BEFORE_EASTER
        if 0 <= after_easter < BY_DAY_OF_MONTH - BY_EASTER:
            found.entries[3] = BY_EASTER + after_easter
    found.entries[4] = BY_DAY_OF_MONTH + date - 1
    for table in range(N_FIXED):
        found.exposures[table] = 1 if weekday < 5 else 0.4
    found.number, found.residual, found.unseen = day, 0, 0
    return found


cdef void add_neighbours(Day* found, const double* days) noexcept nogil:
    cdef int month, date, side
    for side in range(2):
        month, date = month_and_day(found.number + 2 * side - 1)
        found.exposures[N_FIXED + side] = days[BY_DATE + (month - 1) * 31 + date - 1]
        found.entries[N_FIXED + side] = -1
        if found.exposures[N_FIXED + side] != 0:
            found.entries[N_FIXED + side] = (
                (BEFORE_A_DATE if side else AFTER_A_DATE) + floor_mod(found.number + 3, 7)
            )


cdef double special_effect(const double* days, int64_t day) noexcept nogil:
    cdef Day found = describe(day)
    cdef double effect = 0
    cdef Py_ssize_t table
    add_neighbours(&found, days)
    for table in range(N_TABLES):
        if found.entries[table] >= 0:
            effect += found.exposures[table] * days[found.entries[table]]
    return effect


cdef double year_end_share(int64_t seconds) noexcept nogil:
    """1 from Christmas Eve to New Year's Day, when much work stops, and 0 four days from those."""
    cdef double days_away = fabs(share_of_year(seconds + 183 * 86400) * 365.2425 - 180)
    return clip((8 - days_away) / 4, 0, 1)


cdef inline void add_day(Sums* sums, const Day* day, Py_ssize_t table, double sign) noexcept nogil:
    sums.n += sign
    sums.weight += sign * day.exposures[table] * day.exposures[table]
    sums.total += sign * day.exposures[table] * day.residual
    sums.squares += sign * day.residual * day.residual


cdef inline double shrunk_effect(const Sums* sums, double noise) noexcept nogil:
    """The mean, shrunk to zero within two standard errors (Breiman's garrote)."""
    if sums.n < 1 or sums.total == 0:
        return 0
    cdef double mean = sums.total / sums.weight
    cdef double variance = (sums.squares - mean * sums.total + 2 * noise) / (sums.n + 1)
    return mean * max(0.0, 1 - 4 * max(variance, noise) / (sums.total * mean))


cdef void refit_table(
    double* days, Py_ssize_t table, Day* seen, Py_ssize_t n, double noise, Sums* sums, bint is_last
) noexcept nogil:
    cdef Sums others
    cdef Py_ssize_t i, entry
    memset(sums, 0, BY_TIME_OF_YEAR * sizeof(Sums))
    for i in range(n):
        entry = seen[i].entries[table]
        if entry >= 0:
            seen[i].residual += seen[i].exposures[table] * days[entry]
            add_day(&sums[entry], &seen[i], table, 1)
    for entry in range(BY_TIME_OF_YEAR):
        if sums[entry].n > 0:
            days[entry] = shrunk_effect(&sums[entry], noise)
    for i in range(n):
        entry = seen[i].entries[table]
        if entry >= 0:
            if is_last:
                others = sums[entry]
                add_day(&others, &seen[i], table, -1)
                seen[i].unseen += seen[i].exposures[table] * shrunk_effect(&others, noise)
            seen[i].residual -= seen[i].exposures[table] * days[entry]


cdef int learn_special_days(
    double* days, const int64_t* seconds, const double* residuals, Py_ssize_t n, double* unseen,
    Workspace workspace,
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Day* seen = <Day*>workspace.take_bytes(n, sizeof(Day))
    cdef Sums* sums = <Sums*>workspace.take_bytes(BY_TIME_OF_YEAR, sizeof(Sums))
    cdef int64_t* stops = <int64_t*>workspace.take(n)
    cdef Py_ssize_t n_days = 0, i = 0, first, k
    cdef int64_t day
    cdef double typical = 0
    while i < n:
        first, day = i, day_number(seconds[i])
        seen[n_days] = describe(day)
        while i < n and day_number(seconds[i]) == day:
            seen[n_days].residual += residuals[i]
            i += 1
        seen[n_days].residual /= i - first
        typical += fabs(seen[n_days].residual)
        stops[n_days] = i
        n_days += 1
    typical *= 1.1 / max(n_days, 1)
    for k in range(2 * N_FIXED):
        refit_table(days, k % N_FIXED, seen, n_days, typical * typical, sums, k >= N_FIXED)
    for k in range(n_days):
        add_neighbours(&seen[k], days)
    for k in range(N_FIXED, N_TABLES):
        refit_table(days, k, seen, n_days, typical * typical, sums, True)
    for k in range(n_days):
        for i in range(stops[k - 1] if k else 0, stops[k]):
            unseen[i] = seen[k].unseen
    workspace.release(mark)
    return 0


cdef double yearly_effect(const double* days, int64_t seconds) noexcept nogil:
    cdef double position = share_of_year(seconds) * N_BINS + N_BINS - 0.5
    cdef Py_ssize_t before = <Py_ssize_t>position
    cdef double left = days[BY_TIME_OF_YEAR + before % N_BINS]
    return left + (position - before) * (days[BY_TIME_OF_YEAR + (before + 1) % N_BINS] - left)


cdef int learn_yearly_cycle(
    double* days, const int64_t* seconds, const double* residuals, Py_ssize_t n, Workspace workspace
) except -1 nogil:
    """Average the changes from fortnight to fortnight, which a trend does not disturb.

    The cycle is shrunk by how well the other years predict each year's changes.
    """
    cdef void* mark = workspace.mark()
    cdef int64_t new_year = seconds[0] - floor_mod(seconds[0], YEAR_SECONDS)
    cdef Py_ssize_t n_bins = ((seconds[n - 1] - new_year) // YEAR_SECONDS + 1) * N_BINS, i, b
    cdef double* means = workspace.take(n_bins)
    cdef double* counts = workspace.take(n_bins)
    cdef double* changes = workspace.take(N_BINS)
    cdef double* n_changes = workspace.take(N_BINS)
    cdef double change, others, agreement = 0, squares = 0, drift = 0, trust
    for i in range(n):
        b = <Py_ssize_t>clip((seconds[i] - new_year) * N_BINS // YEAR_SECONDS, 0, n_bins - 1)
        counts[b] += 1
        means[b] += residuals[i]
    for b in range(n_bins):
        means[b] /= max(counts[b], 1.0)
        if b > 0 and counts[b] > 0 and counts[b - 1] > 0:
            changes[b % N_BINS] += means[b] - means[b - 1]
            n_changes[b % N_BINS] += 1
    for b in range(N_BINS):
        drift += changes[b] / max(n_changes[b], 1.0) / N_BINS
    for b in range(1, n_bins):
        if counts[b] > 0 and counts[b - 1] > 0 and n_changes[b % N_BINS] > 1:
            change = means[b] - means[b - 1]
            others = (changes[b % N_BINS] - change) / (n_changes[b % N_BINS] - 1) - drift
            agreement, squares = agreement + others * (change - drift), squares + others * others
    trust = clip(agreement / squares, 0, 1) if squares > 1e-12 else 0
    change = 0
    for b in range(N_BINS):
        change += trust * (changes[b] / max(n_changes[b], 1.0) - drift)
        days[BY_TIME_OF_YEAR + b] = change
    workspace.release(mark)
    return 0
