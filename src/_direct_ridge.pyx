"""Gram matrices, and a cross-validated ridge regression for each cluster, in float32.

The clusters lie along the vector lanes and the penalties side by side, so that one pass of
Cholesky's method solves them all. Triangles are packed by rows.
"""

from direct_model cimport MAX_CLUSTERS
from fuzzyts._kernels._runtime cimport Workspace
from simd cimport (
    LANES32, splat32, vec32, vfma32, vload32, vmax32, vreciprocal32, vstore32, vsum32,
)

cdef enum:
    TILE = 8
    N_PENALTIES = 4
    CELL = N_PENALTIES * LANES32


cdef void add_gram(
    float* gram, const float* rows, Py_ssize_t n, Py_ssize_t width, Py_ssize_t stride
) noexcept nogil:
    cdef vec32[TILE] sums
    cdef vec32 across
    cdef const float* row
    cdef Py_ssize_t top = 0, left, i
    cdef int k
    while top < width:
        left = 0
        while left < top + TILE:
            for k in range(TILE):
                sums[k] = splat32(0)
            for i in range(n):
                row = rows + i * stride
                across = vload32(row + left)
                for k in range(TILE):
                    sums[k] = vfma32(splat32(row[top + k]), across, sums[k])
            for k in range(TILE):
                i = (top + k) * stride + left
                vstore32(gram + i, vload32(gram + i) + sums[k])
            left += LANES32
        top += TILE


cdef inline Py_ssize_t packed(Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    return i * (i + 1) // 2 + j


cdef void eliminate(
    const float* total, const float* held_out, const float* penalties, Py_ssize_t d,
    float* lower, float* scaled,
) noexcept nogil:
    """L D L' = total - held_out + penalties. `lower` gets L, with 1 / D on its diagonal."""
    cdef vec32[N_PENALTIES] sums
    cdef vec32 entry, penalty
    cdef const float* above
    cdef float* row
    cdef Py_ssize_t i, j, k
    cdef int p
    for i in range(d + 1):
        row = lower + packed(i, 0) * CELL
        for j in range(min(i + 1, d)):
            k = packed(i, j) * LANES32
            entry = vload32(held_out + k) - vload32(total + k)
            above = lower + packed(j, 0) * CELL
            for p in range(N_PENALTIES):
                sums[p] = entry
            for k in range(j):
                for p in range(N_PENALTIES):
                    sums[p] = vfma32(
                        vload32(scaled + k * CELL + p * LANES32),
                        vload32(above + k * CELL + p * LANES32),
                        sums[p],
                    )
            for p in range(N_PENALTIES):
                k = j * CELL + p * LANES32
                entry = splat32(0) - sums[p]
                if j < i:
                    vstore32(scaled + k, entry)
                    vstore32(row + k, entry * vload32(above + k))
                else:
                    # Only rounding can make the entry negative.
                    penalty = splat32(penalties[j * N_PENALTIES + p])
                    vstore32(row + k, vreciprocal32(vmax32(entry, splat32(0)) + penalty))


cdef void substitute(const float* lower, Py_ssize_t d, float* solution) noexcept nogil:
    cdef vec32 known
    cdef const float* row
    cdef Py_ssize_t i, j, k
    cdef int p
    for k in range(d * CELL):
        solution[k] = lower[packed(d, 0) * CELL + k]
    for i in range(d - 1, 0, -1):
        row = lower + packed(i, 0) * CELL
        for p in range(N_PENALTIES):
            known = splat32(0) - vload32(solution + i * CELL + p * LANES32)
            for j in range(i):
                k = j * CELL + p * LANES32
                vstore32(solution + k, vfma32(known, vload32(row + k), vload32(solution + k)))


cdef void add_products(
    const float* gram, const float* solution, Py_ssize_t d, double* with_target, double* squares
) noexcept nogil:
    """For each penalty, the sums of prediction * target and of prediction^2 in a fold."""
    cdef vec32[N_PENALTIES] cross, square, partial
    cdef vec32 own
    cdef const float* row
    cdef Py_ssize_t i, j
    cdef int p
    for p in range(N_PENALTIES):
        cross[p] = square[p] = splat32(0)
    for i in range(d):
        row = gram + packed(i, 0) * LANES32
        for p in range(N_PENALTIES):
            partial[p] = splat32(0)
        for j in range(i):
            for p in range(N_PENALTIES):
                own = vload32(solution + j * CELL + p * LANES32)
                partial[p] = vfma32(vload32(row + j * LANES32), own, partial[p])
        for p in range(N_PENALTIES):
            own = vload32(solution + i * CELL + p * LANES32)
            partial[p] = vfma32(vload32(row + i * LANES32), own, partial[p] + partial[p])
            square[p] = vfma32(own, partial[p], square[p])
            cross[p] = vfma32(own, vload32(gram + packed(d, i) * LANES32), cross[p])
    for p in range(N_PENALTIES):
        with_target[p] += vsum32(cross[p])
        squares[p] += vsum32(square[p])


cdef void set_penalties(
    const float* grams, Py_ssize_t n_grams, Py_ssize_t n_clusters, Py_ssize_t d, Py_ssize_t stride,
    float* penalties,
) noexcept nogil:
    """In proportion to each column's sum of squares, but no less for a column that is rare."""
    cdef double squares, mass = 0, penalty
    cdef Py_ssize_t j, g, p
    for j in range(d):
        squares = 0
        for g in range(n_grams):
            squares += grams[(g * stride + j) * stride + j]
        if j == 0:
            mass = squares
        penalty = 4e-3 * (squares + 0.05 * mass) / n_clusters + 1e-20
        for p in range(N_PENALTIES):
            penalties[j * N_PENALTIES + p] = <float>penalty
            penalty *= 8


cdef void gather_lanes(
    const float* grams, Py_ssize_t n_lanes, Py_ssize_t d, Py_ssize_t stride, float* triangle
) noexcept nogil:
    cdef Py_ssize_t lane, i, j
    for lane in range(n_lanes):
        for i in range(d + 1):
            for j in range(i + 1):
                triangle[packed(i, j) * LANES32 + lane] = grams[(lane * stride + i) * stride + j]


cdef double solve_ridges(
    const float* grams, Py_ssize_t n_folds, Py_ssize_t n_clusters, Py_ssize_t n_inputs,
    Py_ssize_t stride, float* coefficients, Workspace workspace,
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Py_ssize_t d = n_inputs, size = packed(d + 1, 0) * LANES32
    cdef Py_ssize_t n_groups = (n_clusters + LANES32 - 1) // LANES32, group, fold, i, j, best = 0
    cdef float* penalties = workspace.take32(d, N_PENALTIES)
    cdef float* lower = workspace.take32(size, N_PENALTIES)
    cdef float* solution = workspace.take32(d + 1, CELL)
    cdef float* summed = workspace.take32(n_groups * d, CELL)
    cdef double* with_target = workspace.take(N_PENALTIES)
    cdef double* squares = workspace.take(N_PENALTIES)
    cdef float* triangles
    cdef float* total
    cdef double gain, best_gain = 0, share, best_share = 0
    set_penalties(grams, n_folds * n_clusters, n_clusters, d, stride, penalties)
    for group in range(n_groups):
        triangles = workspace.take32(n_folds + 1, size)
        total = triangles + n_folds * size
        for fold in range(n_folds):
            gather_lanes(
                grams + (fold * n_clusters + group * LANES32) * stride * stride,
                min(LANES32, n_clusters - group * LANES32), d, stride, triangles + fold * size,
            )
            for i in range(size):
                total[i] += triangles[fold * size + i]
        for fold in range(n_folds):
            eliminate(total, triangles + fold * size, penalties, d, lower, solution)
            substitute(lower, d, solution)
            add_products(triangles + fold * size, solution, d, with_target, squares)
            for i in range(d * CELL):
                summed[group * d * CELL + i] += solution[i]
            workspace.tick(<double>d * size)
    for i in range(N_PENALTIES):
        if with_target[i] > 0 and squares[i] > 0:
            share = min(with_target[i] / squares[i], 1.2)
            gain = share * (2 * with_target[i] - share * squares[i])
            if gain > best_gain:
                best, best_gain, best_share = i, gain, share
    # The mean of the folds' solutions stands in for the solution on all rows.
    for j in range(n_clusters if best_gain > 0 else 0):
        for i in range(d):
            coefficients[i * MAX_CLUSTERS + j] = <float>(best_share / n_folds) * summed[
                (j // LANES32 * d + i) * CELL + best * LANES32 + j % LANES32
            ]
    workspace.release(mark)
    return best_gain
