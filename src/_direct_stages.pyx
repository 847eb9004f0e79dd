"""One stage of fuzzy functions: fuzzy c-means on a few columns, and a regression for each cluster.

Design matrices are row-major float32, and are turned so that rows lie along the vector lanes. With
a fuzziness of 1.5, a membership is proportional to 1 / distance^4, which needs no power function.
"""

from libc.math cimport fabs, fabsf, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from direct_model cimport FITTED, MAX_CLUSTERS, MAX_STAGES, MAX_VIEW, Stages
from fuzzyts._kernels._direct_ridge cimport add_gram, solve_ridges
from fuzzyts._kernels._fcm cimport fit_centers
from fuzzyts._kernels._runtime cimport Workspace
from simd cimport (
    LANES32, if_less32, padded32, splat32, vec32, vfma32, vload32, vreciprocal32, vsqrt32, vstore32,
)
from splitmix cimport next_uniform

cdef enum:
    ABREAST = 8
    CHUNK = 384
    CLUSTERED_ROWS = 192

# A row with a smaller membership is left out of a cluster's regression.
cdef float ALPHA_CUT = 0.1


cdef int take_stages(
    Stages* stages, Py_ssize_t capacity, Py_ssize_t n_inputs, Workspace workspace
) except -1 nogil:
    stages.n_stages, stages.n_inputs = 0, n_inputs
    stages.n_clusters = <int64_t*>workspace.take(capacity)
    stages.view = <int64_t*>workspace.take(capacity, MAX_VIEW)
    stages.view_scales = workspace.take32(capacity, MAX_VIEW)
    stages.centers = workspace.take32(capacity, MAX_VIEW * MAX_CLUSTERS)
    stages.coefficients = workspace.take32(capacity, n_inputs * MAX_CLUSTERS)
    return 0


cdef int take_design(
    Design* design, Py_ssize_t n, Py_ssize_t stride, Workspace workspace
) except -1 nogil:
    design.n, design.stride = 0, stride
    design.rows = workspace.take32(n, stride)
    design.targets = workspace.take32(n)
    design.weights = workspace.take32(n)
    design.room = workspace.take32(stride, MOST_LANES)
    design.folds = <uint8_t*>workspace.take_bytes(n, 1)
    return 0


cdef inline Py_ssize_t width_of_view(const Stages* stages, Py_ssize_t stage) noexcept nogil:
    cdef Py_ssize_t width = 0
    while width < MAX_VIEW and stages.view[stage * MAX_VIEW + width] >= 0:
        width += 1
    return width


cdef inline void find_memberships(
    const Stages* stages, Py_ssize_t stage, const float* points, float* memberships
) noexcept nogil:
    """For a vector of rows. `points` has a vector for each column of the view, already scaled."""
    cdef const float* centers = stages.centers + stage * MAX_VIEW * MAX_CLUSTERS
    cdef Py_ssize_t width = width_of_view(stages, stage), cluster, k
    cdef vec32 gap, squared, total = splat32(0)
    for cluster in range(stages.n_clusters[stage]):
        squared = splat32(1e-4)
        for k in range(width):
            gap = vload32(points + k * LANES32) - splat32(centers[k * MAX_CLUSTERS + cluster])
            squared = vfma32(gap, gap, squared)
        squared = vreciprocal32(squared * squared)
        vstore32(memberships + cluster * LANES32, squared)
        total = total + squared
    total = vreciprocal32(total)
    for cluster in range(stages.n_clusters[stage]):
        vstore32(memberships + cluster * LANES32, vload32(memberships + cluster * LANES32) * total)


cdef inline void apply_stage(const Stages* stages, Py_ssize_t stage, float* columns) noexcept nogil:
    """`columns` has a vector for each column of the design matrix."""
    cdef const float* coefficients = stages.coefficients + stage * stages.n_inputs * MAX_CLUSTERS
    cdef float[MAX_VIEW * MOST_LANES] points
    cdef float[MAX_CLUSTERS * MOST_LANES] memberships
    cdef vec32[ABREAST] functions
    cdef vec32 column, total = vload32(columns + FITTED * LANES32)
    cdef Py_ssize_t first = 0, j
    cdef int k
    for k in range(width_of_view(stages, stage)):
        j = stage * MAX_VIEW + k
        column = vload32(columns + stages.view[j] * LANES32)
        vstore32(points + k * LANES32, column * splat32(stages.view_scales[j]))
    find_memberships(stages, stage, points, memberships)
    while first < stages.n_clusters[stage]:
        column = vload32(columns)
        for k in range(ABREAST):
            functions[k] = splat32(coefficients[first + k]) * column
        for j in range(1, stages.n_inputs):
            column = vload32(columns + j * LANES32)
            for k in range(ABREAST):
                functions[k] = vfma32(
                    splat32(coefficients[j * MAX_CLUSTERS + first + k]), column, functions[k]
                )
        for k in range(ABREAST):
            if first + k < stages.n_clusters[stage]:
                total = vfma32(vload32(memberships + (first + k) * LANES32), functions[k], total)
        first += ABREAST
    vstore32(columns + FITTED * LANES32, total)


cdef void apply_stages(
    const Stages* stages, Py_ssize_t first, float* rows, Py_ssize_t n, Py_ssize_t stride,
    float* room,
) noexcept nogil:
    cdef Py_ssize_t n_vectors = padded32(n) // LANES32 if first < stages.n_stages else 0
    cdef Py_ssize_t width = stages.n_inputs, stage, v, j
    cdef const float* row
    cdef int lane
    for j in range(first * MAX_VIEW, stages.n_stages * MAX_VIEW):
        width = max(width, stages.view[j] + 1)
    for v in range(n_vectors):
        for lane in range(LANES32):
            row = rows + min(v * LANES32 + lane, n - 1) * stride
            for j in range(width):
                room[j * LANES32 + lane] = row[j]
        for stage in range(first, stages.n_stages):
            apply_stage(stages, stage, room)
        for j in range(min(LANES32, n - v * LANES32)):
            rows[(v * LANES32 + j) * stride + FITTED] = room[FITTED * LANES32 + j]


cdef int place_clusters(
    Stages* stages, const Design* design, const View* view, Py_ssize_t n_clusters, uint64_t seed,
    Workspace workspace,
) except -1 nogil:
    """Set the view and the centres of the next stage, from a sample of the rows."""
    cdef Py_ssize_t stage = stages.n_stages, n = min(design.n, CLUSTERED_ROWS), width = 0, i, j, k
    cdef int64_t* columns = stages.view + stage * MAX_VIEW
    cdef float* scales = stages.view_scales + stage * MAX_VIEW
    cdef float* centers = stages.centers + stage * MAX_VIEW * MAX_CLUSTERS
    cdef int64_t* starts = <int64_t*>workspace.take(n)
    cdef double* points = workspace.take(n, MAX_VIEW)
    cdef double* found = workspace.take(MAX_CLUSTERS, MAX_VIEW)
    cdef double value, total, squares
    for i in range(n):
        starts[i] = design.stride * <int64_t>((i + next_uniform(&seed)) * design.n / n)
    for k in range(view.n if n_clusters > 1 else 0):
        total = squares = 0
        for i in range(n):
            value = design.rows[starts[i] + view.columns[k]]
            total, squares = total + value, squares + value * value
        value = squares / n - (total / n) ** 2
        if value > 1e-6:
            columns[width], scales[width] = view.columns[k], <float>(view.weights[k] / sqrt(value))
            width += 1
    if width == 0:
        # One cluster, at the intercept's 1.
        n_clusters, width, columns[0], scales[0], found[0] = 1, 1, 0, 1, 1
    else:
        for i in range(n):
            for k in range(width):
                points[i * width + k] = design.rows[starts[i] + columns[k]] * scales[k]
        fit_centers(points, n, width, found, n_clusters, 1.5, 1, 6, 0, seed, workspace)
    for k in range(MAX_VIEW):
        if k >= width:
            columns[k], scales[k] = -1, 0
        for j in range(MAX_CLUSTERS):
            value = found[j * width + k] if j < n_clusters and k < width else 0
            centers[k * MAX_CLUSTERS + j] = <float>value
    stages.n_clusters[stage] = n_clusters
    return 0


cdef double mean_absolute_residual(const Design* design, float* residuals) noexcept nogil:
    cdef double total = 0, mass = 0
    cdef Py_ssize_t i
    for i in range(design.n):
        residuals[i] = design.targets[i] - design.rows[i * design.stride + FITTED]
        total += design.weights[i] * fabs(residuals[i])
        mass += design.weights[i]
    return total / mass if mass > 0 else 0


cdef inline Py_ssize_t next_in_fold(
    const Design* design, Py_ssize_t fold, Py_ssize_t* position, int32_t* chunk
) noexcept nogil:
    cdef Py_ssize_t n = 0, i = position[0]
    while n < CHUNK and i < design.n:
        chunk[n] = <int32_t>i
        n += design.folds[i] == fold
        i += 1
    position[0] = i
    return n


cdef inline void weigh_rows(
    const Stages* stages, const Design* design, const int32_t* chunk, Py_ssize_t n,
    const float* residuals, float floor, float* roots,
) noexcept nogil:
    """The root of the weight of each of n rows in each cluster, as (clusters, CHUNK).

    Dividing a row's weight by its residual, or by `floor` if that is more, makes least squares a
    step toward the least absolute error.
    """
    cdef Py_ssize_t stage = stages.n_stages, width = width_of_view(stages, stage), v, i, k
    cdef const int64_t* view = stages.view + stage * MAX_VIEW
    cdef const float* scales = stages.view_scales + stage * MAX_VIEW
    cdef float[MAX_VIEW * MOST_LANES] points
    cdef float[MAX_CLUSTERS * MOST_LANES] memberships
    cdef float[MOST_LANES] weights
    cdef vec32 share
    cdef int lane
    for v in range(padded32(n) // LANES32):
        for lane in range(LANES32):
            i = chunk[min(v * LANES32 + lane, n - 1)]
            weights[lane] = design.weights[i] * floor / max(fabsf(residuals[i]), floor)
            for k in range(width):
                points[k * LANES32 + lane] = design.rows[i * design.stride + view[k]] * scales[k]
        find_memberships(stages, stage, points, memberships)
        for k in range(stages.n_clusters[stage]):
            share = vload32(memberships + k * LANES32)
            share = if_less32(splat32(ALPHA_CUT), share, share, splat32(0))
            vstore32(roots + k * CHUNK + v * LANES32, vsqrt32(share * vload32(weights)))


cdef int sum_grams(
    const Stages* stages, const Design* design, const float* residuals, float floor, float* grams,
    Workspace workspace,
) except -1 nogil:
    """The weighted Gram matrix of each fold and cluster."""
    cdef Py_ssize_t n_clusters = stages.n_clusters[stages.n_stages], d = stages.n_inputs
    cdef Py_ssize_t stride = design.stride, fold, position, n, n_members, cluster, i, k, v
    cdef float* roots = workspace.take32(MAX_CLUSTERS, CHUNK)
    cdef float* scaled = workspace.take32(CHUNK, stride)
    cdef int32_t[CHUNK] chunk, members
    cdef float root
    cdef const float* row
    for fold in range(N_FOLDS):
        position = 0
        while position < design.n:
            n = next_in_fold(design, fold, &position, chunk)
            weigh_rows(stages, design, chunk, n, residuals, floor, roots)
            for cluster in range(n_clusters):
                n_members = 0
                for k in range(n):
                    members[n_members] = <int32_t>k
                    n_members += roots[cluster * CHUNK + k] > 0
                for i in range(n_members):
                    k = members[i]
                    root, row = roots[cluster * CHUNK + k], design.rows + chunk[k] * stride
                    for v in range(d // LANES32 + 1):
                        vstore32(
                            scaled + i * stride + v * LANES32,
                            splat32(root) * vload32(row + v * LANES32),
                        )
                    scaled[i * stride + d] = root * residuals[chunk[k]]
                add_gram(
                    grams + (fold * n_clusters + cluster) * stride * stride, scaled, n_members,
                    d + 1, stride,
                )
            workspace.tick(<double>n * d * d)
    return 0


cdef int learn_stage(
    Stages* stages, const Design* design, const View* view, Py_ssize_t n_clusters, uint64_t seed,
    Workspace workspace,
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Py_ssize_t size = stages.n_inputs * MAX_CLUSTERS
    cdef float* residuals = workspace.take32(design.n)
    cdef float* grams
    cdef double typical = mean_absolute_residual(design, residuals), gain = 0
    if typical > 1e-6 and stages.n_stages < MAX_STAGES:
        place_clusters(stages, design, view, n_clusters, seed, workspace)
        n_clusters = stages.n_clusters[stages.n_stages]
        grams = workspace.take32(N_FOLDS * n_clusters, design.stride * design.stride)
        sum_grams(stages, design, residuals, <float>typical, grams, workspace)
        gain = solve_ridges(
            grams, N_FOLDS, n_clusters, stages.n_inputs, design.stride,
            stages.coefficients + stages.n_stages * size, workspace,
        )
        stages.n_stages += gain > 0
    workspace.release(mark)
    return gain > 0
