from auto_types cimport Preparation, Prepared
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows


# The range of each regressor, and the flags that switch the series off.
cdef void learn_ranges(Preparation* preparation, const Rows* rows) noexcept nogil

# Their effects, on rows that were prepared without any.
cdef int learn_effects(
    Preparation* preparation, const Prepared* prepared, Workspace workspace
) except -1 nogil

cdef bint is_switched_off(const Preparation* preparation, const double* x) noexcept nogil

# The summed effect of one row of regressors, as a logarithm if they multiply.
cdef double regressors_effect(const Preparation* preparation, const double* x) noexcept nogil

# The standard error of that effect, for a forecast of the given size.
cdef double effect_error(
    const Preparation* preparation, const double* x, double size
) noexcept nogil

# The first regressor with a value far outside its training range, or -1.
cdef Py_ssize_t find_stray_regressor(
    const Preparation* preparation, const Rows* rows
) noexcept nogil
