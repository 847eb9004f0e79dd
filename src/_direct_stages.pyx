"""One stage of fuzzy functions: fuzzy c-means on a few columns, and a regression for each cluster.

Design matrices are row-major float32, and a row's clusters lie along the vector lanes. With a
fuzziness of 1.5, a membership is proportional to 1 / distance^4, which needs no power function.
"""

from libc.math cimport fabs, fabsf, sqrt, sqrtf
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from direct_model cimport FITTED, MAX_CLUSTERS, MAX_STAGES, MAX_VIEW, Stages
from fuzzyts._kernels._direct_ridge cimport add_gram, solve_ridges
from fuzzyts._kernels._fcm cimport fit_centers
from fuzzyts._kernels._runtime cimport Workspace
from simd cimport (
    LANES32, padded32, splat32, vec32, vfma32, vload32, vreciprocal32, vstore32, vsum32,
)
from splitmix cimport next_uniform

cdef enum:
    ABREAST = 8
    CHUNK = 384
    CLUSTERED_ROWS = 192

# The centre of the lanes that hold no cluster, from which no row gets a noticeable membership.
cdef float FAR = 1e7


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
    design.folds = <uint8_t*>workspace.take_bytes(n, 1)
    return 0


cdef inline vec32 closeness(
    const Stages* stages, Py_ssize_t stage, Py_ssize_t lane, const float* row
) noexcept nogil:
    """The memberships of the clusters from `lane` on, before they are divided by their sum."""
    cdef vec32 gap, squared = splat32(1e-4)
    cdef Py_ssize_t k
    for k in range(stage * MAX_VIEW, (stage + 1) * MAX_VIEW):
        if stages.view[k] < 0:
            break
        gap = splat32(row[stages.view[k]] * stages.view_scales[k])
        gap = gap - vload32(stages.centers + k * MAX_CLUSTERS + lane)
        squared = vfma32(gap, gap, squared)
    return vreciprocal32(squared * squared)


cdef inline void apply_abreast(
    const Stages* stages, Py_ssize_t stage, float* rows, Py_ssize_t stride, int n
) noexcept nogil:
    cdef const float* coefficients = stages.coefficients + stage * stages.n_inputs * MAX_CLUSTERS
    cdef vec32[ABREAST] functions, weighted, total
    cdef vec32 column
    cdef Py_ssize_t lane = 0, j
    cdef int k
    for k in range(n):
        weighted[k] = total[k] = splat32(0)
    while lane < stages.n_clusters[stage]:
        for k in range(n):
            functions[k] = splat32(0)
        for j in range(stages.n_inputs):
            column = vload32(coefficients + j * MAX_CLUSTERS + lane)
            for k in range(n):
                functions[k] = vfma32(splat32(rows[k * stride + j]), column, functions[k])
        for k in range(n):
            column = closeness(stages, stage, lane, rows + k * stride)
            weighted[k], total[k] = vfma32(column, functions[k], weighted[k]), total[k] + column
        lane += LANES32
    for k in range(n):
        rows[k * stride + FITTED] += <float>(vsum32(weighted[k]) / vsum32(total[k]))


cdef void apply_stages(
    const Stages* stages, Py_ssize_t first, float* rows, Py_ssize_t n, Py_ssize_t stride
) noexcept nogil:
    cdef Py_ssize_t stage, i
    for stage in range(first, stages.n_stages):
        for i in range(n // ABREAST):
            apply_abreast(stages, stage, rows + i * ABREAST * stride, stride, ABREAST)
        for i in range(n - n % ABREAST, n):
            apply_abreast(stages, stage, rows + i * stride, stride, 1)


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
            value = found[j * width + k] if j < n_clusters and k < width else FAR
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


cdef inline void set_memberships(
    const Stages* stages, const float* row, float* memberships
) noexcept nogil:
    cdef Py_ssize_t n_vectors = padded32(stages.n_clusters[stages.n_stages]) // LANES32, v
    cdef vec32 part, total = splat32(0)
    for v in range(n_vectors):
        part = closeness(stages, stages.n_stages, v * LANES32, row)
        vstore32(memberships + v * LANES32, part)
        total = total + part
    total = splat32(<float>(1 / vsum32(total)))
    for v in range(n_vectors):
        vstore32(memberships + v * LANES32, vload32(memberships + v * LANES32) * total)


cdef int sum_grams(
    const Stages* stages, const Design* design, const float* residuals, float floor, float* grams,
    Workspace workspace,
) except -1 nogil:
    """The weighted Gram matrix of each fold and cluster.

    Dividing a row's weight by its residual, or by `floor` if that is more, makes least squares a
    step toward the least absolute error.
    """
    cdef Py_ssize_t n_clusters = stages.n_clusters[stages.n_stages], d = stages.n_inputs
    cdef Py_ssize_t stride = design.stride, fold, position, n, n_members, cluster, i, k, v
    cdef float* memberships = workspace.take32(CHUNK, MAX_CLUSTERS)
    cdef float* scaled = workspace.take32(CHUNK, stride)
    cdef int32_t[CHUNK] chunk, members
    cdef float[CHUNK] weights
    cdef float root, alpha_cut = <float>0.1
    cdef const float* row
    for fold in range(N_FOLDS):
        position = 0
        while position < design.n:
            n = next_in_fold(design, fold, &position, chunk)
            for k in range(n):
                i = chunk[k]
                set_memberships(stages, design.rows + i * stride, memberships + k * MAX_CLUSTERS)
                weights[k] = design.weights[i] * floor / max(fabsf(residuals[i]), floor)
            for cluster in range(n_clusters):
                n_members = 0
                for k in range(n):
                    members[n_members] = <int32_t>k
                    n_members += memberships[k * MAX_CLUSTERS + cluster] > alpha_cut
                for i in range(n_members):
                    k = members[i]
                    root = sqrtf(weights[k] * memberships[k * MAX_CLUSTERS + cluster])
                    row = design.rows + chunk[k] * stride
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
        sum_grams(stages, design, residuals, <float>(0.5 * typical), grams, workspace)
        gain = solve_ridges(
            grams, N_FOLDS, n_clusters, stages.n_inputs, design.stride,
            stages.coefficients + stages.n_stages * size, workspace,
        )
        stages.n_stages += gain > 0
    workspace.release(mark)
    return gain > 0
