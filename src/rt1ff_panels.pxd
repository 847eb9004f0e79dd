# The training rows of recurrent fuzzy functions, laid out for the swarm's loss kernel.
#
# values   (n_panels, 1 + width, PANEL)   the targets of PANEL rows, then each of their columns
#
# Rows of zeros in front fill the first panel. They leave the disturbances at their start, zero.

from libc.math cimport fabs, sqrt

from fuzzyts._kernels._lm cimport add_gram, cholesky
from fuzzyts._kernels._rt1ff cimport Design, Model, build_design, n_known_terms, value_depth
from fuzzyts._kernels._runtime cimport Workspace
from simd cimport padded

cdef enum:
    PANEL = 12
    # Rows are built this many at a time, so that no second copy of the design is ever held.
    SLICE = 64


ctypedef struct Series:
    const Model* model
    const double* y
    const double* X
    Py_ssize_t n


ctypedef struct Panels:
    Py_ssize_t n_panels, width, n_blank
    bint is_float32
    void* values
    double* column_norms  # (1 + width,), the targets' first


cdef inline int start_panels(
    Panels* panels, Py_ssize_t n_rows, Py_ssize_t width, bint is_float32, Workspace workspace
) except -1 nogil:
    panels.n_panels, panels.width = (n_rows + PANEL - 1) // PANEL, width
    panels.n_blank, panels.is_float32 = panels.n_panels * PANEL - n_rows, is_float32
    panels.column_norms = workspace.take(1 + width)
    panels.values = workspace.take_bytes(
        panels.n_panels, (1 + width) * PANEL * (sizeof(float) if is_float32 else sizeof(double))
    )
    return 0


cdef inline float as_float32(double value) noexcept nogil:
    """Products of values that are tinier still would be subnormal, which is slow."""
    return 0.0 if fabs(value) < 1e-15 else <float>min(max(value, -1e30), 1e30)


cdef inline void put_row(
    Panels* panels, Py_ssize_t t, double target, const double* row
) noexcept nogil:
    cdef Py_ssize_t place = panels.n_blank + t, width = panels.width, k
    cdef Py_ssize_t at = place // PANEL * (1 + width) * PANEL + place % PANEL
    cdef double value
    for k in range(1 + width):
        value = row[k - 1] if k else target
        panels.column_norms[k] += value * value
        if panels.is_float32:
            (<float*>panels.values)[at + k * PANEL] = as_float32(value)
        else:
            (<double*>panels.values)[at + k * PANEL] = value


cdef inline void finish_panels(Panels* panels) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(1 + panels.width):
        panels.column_norms[k] = sqrt(panels.column_norms[k])


cdef inline Py_ssize_t count_rows(const Series* series) noexcept nogil:
    return series.n - value_depth(series.model)


cdef inline Py_ssize_t count_columns(const Series* series) noexcept nogil:
    return n_known_terms(series.model) * series.model.n_clusters


cdef inline int build_slice(
    const Series* series, Py_ssize_t first, Design* design, Workspace workspace
) except -1 nogil:
    cdef const double* X = series.X
    if X != NULL:
        X += first * series.model.n_regressors
    cdef Py_ssize_t n = min(value_depth(series.model) + SLICE, series.n - first)
    return build_design(series.model, series.y + first, X, n, design, workspace)


cdef inline int build_panels(
    const Series* series, bint is_float32, Panels* panels, Workspace workspace
) except -1 nogil:
    cdef Py_ssize_t first = 0, t
    cdef Design design
    start_panels(panels, count_rows(series), count_columns(series), is_float32, workspace)
    cdef void* mark = workspace.mark()
    while first < count_rows(series):
        build_slice(series, first, &design, workspace)
        for t in range(design.n_rows):
            put_row(panels, first + t, design.targets[t], design.rows + t * design.width)
        workspace.release(mark)
        first += SLICE
    finish_panels(panels)
    return 0


cdef inline int build_factor_panels(
    const Series* series, Panels* panels, Workspace workspace
) except -1 nogil:
    """1 + width float32 rows with the same sums of squares as all the rows, or 0 if none are found.

    Without disturbance lags the loss is a quadratic form in the Gram matrix of [targets, rows].
    Its Cholesky factor has that Gram matrix too, so its rows can stand in for the series.
    """
    cdef Py_ssize_t size = 1 + count_columns(series), stride = padded(size), first = 0, t, k
    cdef Design design
    cdef double* columns
    cdef double* row
    cdef double* gram = workspace.take(size, stride)
    cdef void* mark = workspace.mark()
    while first < count_rows(series):
        build_slice(series, first, &design, workspace)
        columns = workspace.take(size, SLICE)
        for t in range(design.n_rows):
            columns[t] = design.targets[t]
            for k in range(design.width):
                columns[(1 + k) * SLICE + t] = design.rows[t * design.width + k]
        add_gram(columns, size, SLICE, SLICE, gram)
        workspace.release(mark)
        workspace.tick(<double>SLICE * size * size)
        first += SLICE
    # The membership terms can be exactly collinear. This is far below float32's own rounding.
    for k in range(size):
        gram[k * stride + k] += 1e-13 * gram[k * stride + k] + 1e-100
    if not cholesky(gram, size):
        return 0
    start_panels(panels, size, size - 1, True, workspace)
    for t in range(size):
        row = gram + t * stride
        row[t] = 1.0 / row[t]
        for k in range(t + 1, size):
            row[k] = 0.0
        put_row(panels, t, row[0], row + 1)
    finish_panels(panels)
    return 1
