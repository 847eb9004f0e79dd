from libc.stdint cimport int64_t, uint8_t, uint64_t

from direct_model cimport MAX_VIEW, Stages
from fuzzyts._kernels._runtime cimport Workspace

cdef enum:
    N_FOLDS = 3
    MOST_LANES = 16  # of float32, on any CPU


# Training rows. Columns from n_inputs on are for clustering only.
ctypedef struct Design:
    Py_ssize_t n, stride
    float* rows
    float* targets
    float* weights
    uint8_t* folds
    float* room  # for `apply_stages`


# The columns to cluster on. Each is standardised, then multiplied by its weight.
ctypedef struct View:
    Py_ssize_t n
    int64_t[MAX_VIEW] columns
    double[MAX_VIEW] weights


cdef inline void add_to_view(View* view, Py_ssize_t column, double weight) noexcept nogil:
    if view.n < MAX_VIEW:
        view.columns[view.n], view.weights[view.n] = column, weight
        view.n += 1


cdef inline Py_ssize_t stride_for(Py_ssize_t n_columns) noexcept nogil:
    """Whole vectors on every CPU, with room for the target."""
    return (n_columns + 16) // 16 * 16


cdef int take_stages(
    Stages* stages, Py_ssize_t capacity, Py_ssize_t n_inputs, Workspace workspace
) except -1 nogil

cdef int take_design(
    Design* design, Py_ssize_t n, Py_ssize_t stride, Workspace workspace
) except -1 nogil

# Appends a stage for the residuals, targets - FITTED, and returns 1. If it does not lower the
# cross-validated error, returns 0 instead.
cdef int learn_stage(
    Stages* stages, const Design* design, const View* view, Py_ssize_t n_clusters, uint64_t seed,
    Workspace workspace,
) except -1 nogil

# Adds the stages from `first` on to the FITTED column. A row's bits do not depend on the others.
# `room` holds stride * MOST_LANES floats.
cdef void apply_stages(
    const Stages* stages, Py_ssize_t first, float* rows, Py_ssize_t n, Py_ssize_t stride,
    float* room,
) noexcept nogil
