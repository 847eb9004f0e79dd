# The rows of a series with their calendar, as the kernels of the dated models read them.

from libc.stdint cimport int64_t, uint8_t


ctypedef struct Rows:
    Py_ssize_t n, n_regressors
    const double* y            # finite; NULL for the steps ahead
    const uint8_t* observed    # 0 where y was filled in; NULL if none was
    const double* X            # (n, n_regressors); NULL if there are none
    const int64_t* slots       # as in Calendar; NULL without dates
    const int64_t* seconds     # the same
    const int64_t* holidays    # a positive code on a holiday, else 0; NULL if none are known
    double step_seconds


cdef inline Rows rows_between(const Rows* rows, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
    cdef Rows part = rows[0]
    part.n = stop - start
    if part.y != NULL:
        part.y += start
    if part.observed != NULL:
        part.observed += start
    if part.X != NULL:
        part.X += start * part.n_regressors
    if part.slots != NULL:
        part.slots += start
        part.seconds += start
    if part.holidays != NULL:
        part.holidays += start
    return part


cdef inline bint is_observed(const Rows* rows, Py_ssize_t t) noexcept nogil:
    return rows.observed == NULL or rows.observed[t] != 0


cdef inline int64_t floor_mod(int64_t value, int64_t period) noexcept nogil:
    cdef int64_t rest = value % period
    return rest + period if rest < 0 else rest


cdef inline int64_t day_number(int64_t seconds) noexcept nogil:
    """Days since 1970."""
    return (seconds - floor_mod(seconds, 86400)) // 86400


cdef inline double share_of_year(int64_t seconds) noexcept nogil:
    """From 0 on 1 January to 1, in mean Gregorian years."""
    return <double>floor_mod(seconds, 31556952) / 31556952.0


cdef inline (int, int) month_and_day(int64_t day) noexcept nogil:
    """Both from 1. Years are counted from March, which puts the leap day at their end."""
    cdef int in_era = <int>floor_mod(day + 719468, 146097)
    cdef int year = (in_era - in_era // 1460 + in_era // 36524 - in_era // 146096) // 365
    cdef int in_year = in_era - (365 * year + year // 4 - year // 100)
    cdef int month = (5 * in_year + 2) // 153
    return (month + 2) % 12 + 1, in_year - (153 * month + 2) // 5 + 1
