from auto_types cimport Preparation, Prepared
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows


# The tallies before any series.
cdef void start_tallies(double* tallies) noexcept nogil

# Room for n rows.
cdef int take_prepared(
    const Preparation* preparation, Py_ssize_t n, Prepared* prepared, Workspace workspace
) except -1 nogil

# All that is known of the rows before their values are: phases, effects and closed times.
cdef void place_rows(
    const Preparation* preparation, const double* tallies, const Rows* rows, Prepared* prepared
) noexcept nogil

# `place_rows`, and then the values without the effects.
cdef void read_values(
    const Preparation* preparation, const double* tallies, const Rows* rows, Prepared* prepared
) noexcept nogil

# `read_values`, and then takes out outliers and level shifts. Moves the tallies at the front of
# `state` past the rows, and returns the numbers of outliers and of shifts.
cdef (Py_ssize_t, Py_ssize_t) prepare_rows(
    const Preparation* preparation, double* state, const Rows* rows, Prepared* prepared
) noexcept nogil

# The number of rows at the front that come before the series' launch.
cdef Py_ssize_t count_unlaunched(
    const Preparation* preparation, const double* tallies, const Rows* rows
) noexcept nogil
