"""Meta fuzzy functions (Tak 2018, Algorithm 1) over a grid of (n_clusters, m).

Z arrives as (n_rows, n_methods). The methods are the points to cluster, so it is transposed:
  points  (n_methods, n_features)  as far apart as the columns of Z, in at most n_methods features
  errors  (n_methods, n_rows)      padded with zeros to whole vectors
A function's weights sum to 1, so its errors are the same mix of the methods' errors.
"""

from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from fuzzyts._kernels._fcm cimport fit_centers
from fuzzyts._kernels._gk cimport shaped_degrees
from fuzzyts._kernels._pfcm cimport Rule, refine
from fuzzyts._kernels._runtime cimport Workspace, require
from simd cimport LANES, padded, splat, vabs, vec, vfma, vload, vstore, vsum

cdef enum:
    MAX_ITER = 1000
# Restarts only have to tell the optima apart. The winner alone is run to the end.
cdef double RESTART_TOL = 1e-3
cdef double FINAL_TOL = 1e-7


cdef struct Methods:
    Py_ssize_t count
    Py_ssize_t n_rows
    Py_ssize_t n_features
    bint relative  # MAPE, not RMSE
    double shrinkage  # of Gustafson-Kessel clusters, or 0 for the rule's own
    double* points
    double* errors
    double error_unit


cdef double normalize(double* values, Py_ssize_t count) noexcept nogil:
    """Divide by the largest magnitude, so that squares neither overflow nor vanish; return it."""
    cdef double largest = 0
    cdef Py_ssize_t i
    for i in range(count):
        largest = max(largest, fabs(values[i]))
    if largest > 0:
        for i in range(count):
            values[i] /= largest
    return largest


cdef double dot(const double* a, const double* b, Py_ssize_t count) noexcept nogil:
    cdef vec total = splat(0)
    cdef Py_ssize_t i
    for i from 0 <= i < count by LANES:
        total = vfma(vload(a + i), vload(b + i), total)
    return vsum(total)


cdef int project(
    Methods* methods, double* columns, double shortest, Workspace workspace
) except -1 nogil:
    """Coordinates in an orthonormal basis of the columns, by modified Gram-Schmidt.

    Every column goes through the same steps, so equal columns stay exactly equal. A column
    that adds a direction shorter than `shortest` leaves its feature zero.
    """
    cdef Py_ssize_t width = padded(methods.n_rows), i, k, f
    cdef double* axis = workspace.take(width)
    cdef double* column
    cdef double length, along
    for f in range(methods.count):
        column = columns + f * width
        length = sqrt(dot(column, column, width))
        if length < shortest:
            continue
        for i in range(width):
            axis[i] = column[i] / length
        for k in range(methods.count):
            column = columns + k * width
            along = methods.points[k * methods.count + f] = dot(axis, column, width)
            for i from 0 <= i < width by LANES:
                vstore(column + i, vfma(splat(-along), vload(axis + i), vload(column + i)))
        workspace.tick(4.0 * methods.count * width)
    return 0


cdef void drop_empty_features(Methods* methods) noexcept nogil:
    """After `project`, which leaves a positive diagonal in each feature that it used."""
    cdef Py_ssize_t count = methods.count, kept = 0, k, f
    for f in range(count):
        if methods.points[f * count + f] > 0:
            for k in range(count):
                methods.points[k * count + kept] = methods.points[k * count + f]
            kept += 1
    methods.n_features = max(kept, 1)
    for k in range(count):
        for f in range(methods.n_features):
            methods.points[k * methods.n_features + f] = methods.points[k * count + f]


cdef int load_methods(
    Methods* methods, const double* Z, const double* y, const double* sample_weight,
    Py_ssize_t n_rows, Py_ssize_t count, bint relative, double shrinkage, Workspace workspace,
) except -1 nogil:
    """`sample_weight` has a mean of 1, or is NULL. A row's squares are scaled by its weight."""
    cdef Py_ssize_t width = padded(n_rows), i, k
    cdef double factor = 1
    methods.count, methods.n_rows, methods.relative = count, n_rows, relative
    methods.shrinkage = shrinkage
    methods.n_features = count if shrinkage > 0 else min(n_rows, count)
    methods.points = workspace.take(count, methods.n_features)
    methods.errors = workspace.take(count, width)
    # The errors' memory first holds the columns, measured from the first one.
    cdef double* columns = methods.errors
    for i in range(n_rows):
        if sample_weight != NULL:
            factor = sqrt(sample_weight[i])
        for k in range(count):
            columns[k * width + i] = (Z[i * count + k] - Z[i * count]) * factor
    normalize(columns, count * width)
    if shrinkage > 0:
        # A shape's volume depends on the dimension, so that must be the one that the methods span.
        project(methods, columns, 1e-7, workspace)
        normalize(methods.points, count * count)
        drop_empty_features(methods)
    elif n_rows > count:
        project(methods, columns, 1e-100, workspace)
        normalize(methods.points, count * count)
    else:
        for k in range(count):
            memcpy(methods.points + k * n_rows, columns + k * width, n_rows * sizeof(double))
    for i in range(n_rows):
        if sample_weight != NULL:
            factor = sample_weight[i] if relative else sqrt(sample_weight[i])
        for k in range(count):
            methods.errors[k * width + i] = (
                (Z[i * count + k] - y[i]) / (y[i] if relative else 1) * factor
            )
    methods.error_unit = normalize(methods.errors, count * width)
    return 0


cdef double error_of(const Methods* methods, const double* weights) noexcept nogil:
    cdef Py_ssize_t width = padded(methods.n_rows), i, k
    cdef vec total = splat(0), error
    for i from 0 <= i < width by LANES:
        error = splat(0)
        for k in range(methods.count):
            error = vfma(splat(weights[k]), vload(methods.errors + k * width + i), error)
        total = total + (vabs(error) if methods.relative else error * error)
    cdef double mean = vsum(total) / methods.n_rows
    return methods.error_unit * (mean if methods.relative else sqrt(mean))


cdef int find_functions(
    const Methods* methods, Py_ssize_t n_clusters, const Rule* rule, const int64_t* start,
    Py_ssize_t n_init, uint64_t seed, double* weights, double* errors, Workspace workspace,
) except -1 nogil:
    """Steps 3 and 4: a row of weights and an error for each cluster, infinite if it is empty."""
    cdef void* mark = workspace.mark()
    cdef Py_ssize_t count = methods.count, n_features = methods.n_features, j, k
    cdef double* centers = workspace.take(n_clusters, n_features + 1)
    cdef double* log_radii = centers + n_clusters * n_features
    cdef double total
    if start == NULL:
        fit_centers(
            methods.points, count, n_features, centers, n_clusters, rule.m, n_init, MAX_ITER,
            RESTART_TOL, seed, workspace,
        )
    else:
        for j in range(n_clusters):
            memcpy(
                centers + j * n_features, methods.points + start[j] * n_features,
                n_features * sizeof(double),
            )
    # Typicalities take their radii, and shapes their start, from the finished fuzzy clusters.
    if rule.b > 0 or methods.shrinkage > 0:
        fit_centers(
            methods.points, count, n_features, centers, n_clusters, rule.m, 0, MAX_ITER,
            FINAL_TOL, seed, workspace,
        )
    if methods.shrinkage > 0:
        shaped_degrees(
            methods.points, count, n_features, centers, n_clusters, rule.m, methods.shrinkage,
            rule.alpha_cut, MAX_ITER, FINAL_TOL, weights, workspace,
        )
    else:
        refine(
            methods.points, NULL, count, n_features, centers, n_clusters, rule, MAX_ITER,
            FINAL_TOL, log_radii, weights, workspace,
        )
    for j in range(n_clusters):
        total, errors[j] = 0, INFINITY
        for k in range(count):
            total += weights[k]
        if total > 0:
            for k in range(count):
                weights[k] /= total
            errors[j] = error_of(methods, weights)
        weights += count
        workspace.tick(2.0 * count * methods.n_rows)
    workspace.release(mark)
    return 0


cdef Py_ssize_t first_lowest(const double* errors, Py_ssize_t count) noexcept nogil:
    """A win by rounding alone would depend on the units and on the instruction set."""
    cdef Py_ssize_t best = 0, j
    for j in range(count):
        if errors[j] < errors[best] * (1 - 1e-9):
            best = j
    return best


cdef double best_function(
    const double* Z, const double* y, Py_ssize_t n_rows, Py_ssize_t n_methods,
    Py_ssize_t n_clusters, double m, Py_ssize_t n_init, uint64_t seed, double* weights,
    Workspace workspace,
) except? -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Rule rule = Rule(m=m, eta=2, a=1, b=0, shared=False, alpha_cut=0)
    cdef Methods methods
    cdef double* errors = workspace.take(n_clusters, n_methods + 1)
    cdef double* functions = errors + n_clusters
    load_methods(&methods, Z, y, NULL, n_rows, n_methods, False, 0, workspace)
    find_functions(&methods, n_clusters, &rule, NULL, n_init, seed, functions, errors, workspace)
    cdef Py_ssize_t best = first_lowest(errors, n_clusters)
    cdef double error = errors[best]
    memcpy(weights, functions + best * n_methods, n_methods * sizeof(double))
    workspace.release(mark)
    return error


def search_grid(
    const double[:, ::1] Z, const double[::1] y, list cells, double[:, ::1] weights,
    double[::1] errors, *, bint relative, const int64_t[::1] start, Py_ssize_t n_init,
    uint64_t seed, const double[::1] sample_weight=None, double shrinkage=0,
):
    """Fill a row of `weights` and an error for each function, and return the best one's row.

    A cell is (n_clusters, rule). `start` lists the columns that start as centres, or is None.
    A positive `shrinkage` asks for Gustafson-Kessel clusters.
    """
    require(Z.shape[0] == y.shape[0] > 0 and Z.shape[1] == weights.shape[1] > 0)
    require(weights.shape[0] == errors.shape[0] > 0)
    require(sample_weight is None or sample_weight.shape[0] == y.shape[0])
    require(start is None or all([0 <= start[j] < Z.shape[1] for j in range(start.shape[0])]))
    cdef Workspace workspace = Workspace()
    cdef Py_ssize_t n_cells = len(cells), row = 0, cell
    cdef Py_ssize_t* sizes = <Py_ssize_t*>workspace.take(n_cells)
    cdef Rule* rules = <Rule*>workspace.take(n_cells, sizeof(Rule) // sizeof(double) + 1)
    for cell in range(n_cells):
        sizes[cell], rules[cell] = cells[cell]
        require(0 < sizes[cell] <= errors.shape[0] - row)
        require(start is None or start.shape[0] == sizes[cell])
        row += sizes[cell]

    cdef const int64_t* first_centers = NULL
    if start is not None:
        first_centers = &start[0]
    cdef const double* row_weights = NULL
    if sample_weight is not None:
        row_weights = &sample_weight[0]
    cdef Methods methods
    with nogil:
        load_methods(
            &methods, &Z[0, 0], &y[0], row_weights, Z.shape[0], Z.shape[1], relative, shrinkage,
            workspace,
        )
        row = 0
        for cell in range(n_cells):
            find_functions(
                &methods, sizes[cell], rules + cell, first_centers, n_init, seed,
                &weights[row, 0], &errors[row], workspace,
            )
            row += sizes[cell]
    return first_lowest(&errors[0], row)
