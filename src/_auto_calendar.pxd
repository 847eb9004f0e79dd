from libc.stdint cimport int64_t

from auto_types cimport Preparation, Prepared
from fuzzyts._kernels._runtime cimport Workspace


# The week of the year, from 0 to 51, in weeks that start `week_start` days before 1 March.
cdef int64_t week_of_year(int64_t seconds, Py_ssize_t week_start) noexcept nogil

# Codes each daily row as 32 * month + day, and adds 13 * 32 on the last day of a month.
cdef void fill_dates(Prepared* prepared) noexcept nogil

# The summed effect of the year and of the events on row t. It sets the row's `closed` too.
cdef double calendar_effect(
    const Preparation* preparation, Prepared* prepared, Py_ssize_t t
) noexcept nogil

# The phases of each season in which the series is always 0. Returns whether there are any.
cdef int learn_closed_phases(
    Preparation* preparation, const Prepared* prepared, const double* y, Workspace workspace
) except -1 nogil

# The days on which the series is always 0.
cdef int learn_closed_days(
    Preparation* preparation, const Prepared* prepared, const double* y, Workspace workspace
) except -1 nogil

# `z` is the seasonally adjusted series, NaN where a row does not count.
cdef int learn_events(
    Preparation* preparation, const Prepared* prepared, const double* z, Workspace workspace
) except -1 nogil
