from auto_types cimport Preparation, Prepared, Settings
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows


# The number of zeros from before the series began.
cdef Py_ssize_t find_launch(const Rows* rows) noexcept nogil

# Whether the series is a running total, and whether its zeros are stock-outs or sparse demand.
cdef void judge_zeros(
    Preparation* preparation, const Settings* settings, const Prepared* prepared
) noexcept nogil

# In the next two, `z` is the seasonally adjusted series, NaN where a row does not count.
cdef int learn_step_limit(
    Preparation* preparation, const Settings* settings, const double* z, Py_ssize_t n,
    Workspace workspace,
) except -1 nogil

# `z` is overwritten.
cdef void measure_traits(Preparation* preparation, double* z, Py_ssize_t n) noexcept nogil

# A power of two above every value. It moves no digit, so held-out rows may help to set it.
cdef double choose_unit(const Rows* rows) noexcept nogil
