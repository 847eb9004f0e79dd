from fuzzyts._kernels._runtime cimport Workspace


# Writes the additive effect of each phase t % m of z[0:n], and returns the seasonality test's F
# ratio. The effects sum to zero, and are all zero where the test finds nothing or cannot be made.
cdef double seasonal_effects(
    const double* z, Py_ssize_t n, Py_ssize_t m, double* effects, Workspace workspace
) except? -1 nogil

# The same. With `adaptive`, old cycles count for more where the pattern has been steady.
cdef double discounted_effects(
    const double* z, Py_ssize_t n, Py_ssize_t m, bint adaptive, double* effects, Workspace workspace
) except? -1 nogil

# The length of a cycle that y[0:n] repeats unmistakably, or 1.
cdef Py_ssize_t evident_cycle(const double* y, Py_ssize_t n, Workspace workspace) except -1 nogil

# m, unless the last cycles repeat far more closely at a length that is a step or two from it.
cdef Py_ssize_t nearest_cycle(const double* y, Py_ssize_t n, Py_ssize_t m) noexcept nogil
