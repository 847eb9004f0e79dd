from fuzzyts._kernels._runtime cimport Workspace


# Adds rows' @ rows to the lower triangle of `gram`, over the first `width` columns. Both have the
# same stride, a multiple of 16.
cdef void add_gram(
    float* gram, const float* rows, Py_ssize_t n, Py_ssize_t width, Py_ssize_t stride
) noexcept nogil

# `grams` is (folds, clusters, stride, stride), with the target after the inputs. Fills
# `coefficients`, (inputs, MAX_CLUSTERS), and returns the fall in the cross-validated squared error.
cdef double solve_ridges(
    const float* grams, Py_ssize_t n_folds, Py_ssize_t n_clusters, Py_ssize_t n_inputs,
    Py_ssize_t stride, float* coefficients, Workspace workspace,
) except -1 nogil
