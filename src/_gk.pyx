"""Gustafson and Kessel (1979): fuzzy c-means in which each cluster has a shape of its own.

With F a cluster's fuzzy covariance, the squared distance of a point at the gap g from its centre is
det(F)^(1/d) g' inv(F) g. That is |W g|^2 for a lower triangle W, the cluster's whitener.

An iteration is one pass over blocks (fcm_steps.pxi), whose lanes are points. It sums the weighted
products of (g, 1) with itself, which hold the total weight, the move of the centre and the
covariance. Gaps from the old centre cost the covariance no digits once the centre has settled.
The data must span about 1, and no value may pass 1e30.
"""

from libc.math cimport exp, fabs, log, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memset

from chunks cimport Chunks, Table, plan_chunks, round_up, run_chunks
from fcm_block cimport (
    Block, allocate_block, cached_width, grade, load_points, touching, weigh_any_power,
    weigh_distances, write_labels, write_memberships,
)
from fuzzyts._kernels._runtime cimport Team, Workspace, require
from inlined cimport inlined
from simd cimport LANES, if_less, in_register, splat, vec, vfma, vload, vstore, vsum

# A variance in the frame that is no more than rounding error.
cdef double ROUNDING = 1e-30


cdef struct Scratch:
    Block block
    double* gaps  # (side, width): one cluster's gaps, then ones, then zeros
    double* moments  # (n_clusters, side, side, LANES), in the lower triangle


cdef struct Model:
    Table table
    Chunks chunks  # its sums are (n_clusters, side, side), then the objective
    Scratch* scratch  # one for each thread
    Py_ssize_t n_features
    Py_ssize_t n_clusters
    Py_ssize_t side  # n_features + 1, in whole tiles of three
    double m
    double shrinkage
    double alpha_cut
    double* centers
    double* covariances  # (n_clusters, n_features, n_features), after shrinkage
    double* whiteners  # of the same shape
    double* memberships
    int64_t* labels


cdef int prepare(
    Model* model, Py_ssize_t n_samples, bint with_moments, Team team, Workspace workspace
) except -1 nogil:
    cdef Py_ssize_t n_features = model.table.n_features, n_clusters = model.n_clusters, member, i
    cdef Py_ssize_t side = round_up(n_features + 1, 3)
    cdef Py_ssize_t width = cached_width(n_samples, 2 * side + 2 * n_clusters)
    cdef Py_ssize_t n_moments = n_clusters * side * side if with_moments else 0
    cdef int n_threads = 1 if team is None else team.size
    cdef Scratch* scratch = <Scratch*>workspace.take_bytes(n_threads, sizeof(Scratch))
    model.n_features, model.side, model.scratch = n_features, side, scratch
    for member in range(n_threads):
        allocate_block(&scratch[member].block, width, n_features, n_clusters, workspace)
        scratch[member].gaps = workspace.take(side, width)
        scratch[member].moments = workspace.take(n_moments, LANES)
        for i in range(width):
            scratch[member].gaps[n_features * width + i] = 1
    return plan_chunks(
        &model.chunks, n_samples, width, n_samples, n_clusters * (side * side + 8), n_moments + 1,
        n_threads, workspace,
    )


cdef void take_gaps(Scratch* scratch, const double* center) noexcept nogil:
    cdef Py_ssize_t width = scratch.block.width, end = round_up(scratch.block.count, 4 * LANES)
    cdef const double* points = scratch.block.points
    cdef double* gaps = scratch.gaps
    cdef Py_ssize_t i, f
    cdef vec shift
    for f in range(scratch.block.n_features):
        shift = splat(center[f])
        for i from f * width <= i < f * width + end by LANES:
            vstore(gaps + i, vload(points + i) - shift)


cdef inline inlined whiten_rows(
    const double* gaps, Py_ssize_t width, const double* whitener, Py_ssize_t n_features,
    Py_ssize_t row, int n_rows, vec* distance,
) noexcept nogil:
    """Add the squares of one or two rows of W g, from `row` on, for four vectors of points."""
    cdef vec[2][4] whitened
    cdef vec[2] entry
    cdef vec gap
    cdef Py_ssize_t f
    cdef int r, k
    for r in range(n_rows):
        for k in range(4):
            whitened[r][k] = splat(whitener[(row + r) * n_features]) * vload(gaps + k * LANES)
    for f in range(1, row + n_rows):
        for r in range(n_rows):
            entry[r] = splat(whitener[(row + r) * n_features + f])
        for k in range(4):
            gap = in_register(vload(gaps + f * width + k * LANES))
            for r in range(n_rows):
                whitened[r][k] = vfma(entry[r], gap, whitened[r][k])
    for r in range(n_rows):
        for k in range(4):
            distance[k] = vfma(whitened[r][k], whitened[r][k], distance[k])


cdef void measure_distances(const Model* model, Scratch* scratch) noexcept nogil:
    cdef Py_ssize_t n_features = model.n_features, width = scratch.block.width, i, j, row, k
    cdef Py_ssize_t count = scratch.block.count
    cdef const double* gaps = scratch.gaps
    cdef const double* whitener
    cdef double* target
    cdef vec[4] distance
    for j in range(model.n_clusters):
        take_gaps(scratch, model.centers + j * n_features)
        whitener = model.whiteners + j * n_features * n_features
        target = scratch.block.weights + j * width
        for i from 0 <= i < count by 4 * LANES:
            for k in range(4):
                distance[k] = splat(touching())
            if n_features % 2:
                whiten_rows(gaps + i, width, whitener, n_features, 0, 1, distance)
            for row in range(n_features % 2, n_features, 2):
                whiten_rows(gaps + i, width, whitener, n_features, row, 2, distance)
            for k in range(4):
                vstore(target + i + k * LANES, distance[k])


cdef inline inlined add_moments(
    const Scratch* scratch, const double* weights, Py_ssize_t row, Py_ssize_t column,
    double* moments, Py_ssize_t side, bint on_diagonal,
) noexcept nogil:
    """A tile of three by three, or its lower triangle."""
    cdef Py_ssize_t width = scratch.block.width, count = scratch.block.count, i
    cdef const double* rows = scratch.gaps + row * width
    cdef const double* columns = scratch.gaps + column * width
    cdef vec[3][3] tile
    cdef vec[3] weighted
    cdef vec gap
    cdef int r, k
    moments += (row * side + column) * LANES
    for k in range(3):
        for r in range(k if on_diagonal else 0, 3):
            tile[r][k] = vload(moments + (r * side + k) * LANES)
    for i from 0 <= i < count by LANES:
        for r in range(3):
            weighted[r] = vload(weights + i) * vload(rows + r * width + i)
        for k in range(3):
            gap = in_register(vload(columns + k * width + i))
            for r in range(k if on_diagonal else 0, 3):
                tile[r][k] = vfma(weighted[r], gap, tile[r][k])
    for k in range(3):
        for r in range(k if on_diagonal else 0, 3):
            vstore(moments + (r * side + k) * LANES, tile[r][k])


cdef void weigh(const Model* model, Block* block) noexcept nogil:
    """Distances to u^m times the sample weight, or to 0 where u is under the cut."""
    cdef Py_ssize_t i, j, at
    cdef vec cut
    if model.m == 2 and model.alpha_cut == 0:
        weigh_distances(block)
        return
    weigh_any_power(block, model.m)
    for j in range(block.n_clusters if model.alpha_cut > 0 else 0):
        for i from 0 <= i < block.count by LANES:
            at, cut = j * block.width + i, splat(model.alpha_cut) * vload(block.total + i)
            vstore(
                block.weights + at,
                if_less(vload(block.grades + at), cut, splat(0), vload(block.weights + at)),
            )


cdef void sum_chunk(
    void* context, int member, Py_ssize_t first, Py_ssize_t end, double* sums
) noexcept nogil:
    cdef const Model* model = <Model*>context
    # A private copy, so that no two threads write to one cache line.
    cdef Scratch scratch = model.scratch[member]
    cdef Py_ssize_t side = model.side, width = scratch.block.width, j, row, column, k
    cdef const double* weights
    cdef double* moments
    while first < end:
        load_points(&scratch.block, &model.table, first, min(width, end - first))
        measure_distances(model, &scratch)
        weigh(model, &scratch.block)
        # Backwards, since the last cluster's gaps are still there.
        for j in reversed(range(model.n_clusters)):
            if j < model.n_clusters - 1:
                take_gaps(&scratch, model.centers + j * model.n_features)
            weights = scratch.block.weights + j * width
            moments = scratch.moments + j * side * side * LANES
            for row in range(0, side, 3):
                for column in range(0, row, 3):
                    add_moments(&scratch, weights, row, column, moments, side, False)
                add_moments(&scratch, weights, row, row, moments, side, True)
        first += width
    for row in range(model.n_clusters * side):
        for k in range(row * side, row * side + row % side + 1):
            sums[k] = vsum(vload(scratch.moments + k * LANES))
            vstore(scratch.moments + k * LANES, splat(0))
    sums[model.chunks.n_sums - 1], scratch.block.objective = scratch.block.objective, 0
    model.scratch[member] = scratch


cdef void assign_chunk(
    void* context, int member, Py_ssize_t first, Py_ssize_t end, double* _sums
) noexcept nogil:
    cdef const Model* model = <Model*>context
    cdef Scratch scratch = model.scratch[member]
    cdef Py_ssize_t width = scratch.block.width
    while first < end:
        load_points(&scratch.block, &model.table, first, min(width, end - first))
        measure_distances(model, &scratch)
        grade(&scratch.block, model.m)
        write_memberships(&scratch.block, model.memberships, False, first)
        if model.labels != NULL:
            write_labels(&scratch.block, model.labels + first)
        first += width
    model.scratch[member] = scratch


cdef void find_whitener(
    const double* covariance, Py_ssize_t n, double least_pivot, double* whitener
) noexcept nogil:
    """inv(L) det(F)^(1 / 2n) for F = L L', a row at a time. No pivot falls below `least_pivot`.

    Row r of L is inv(L) times column r of F, so L itself is never stored.
    """
    cdef Py_ssize_t r, k, f
    cdef double log_determinant = 0, pivot, entry, scale
    cdef double* row
    for r in range(n):
        row, pivot = whitener + r * n, covariance[r * n + r]
        memset(row, 0, n * sizeof(double))
        for k in range(r):
            entry = 0
            for f in range(k + 1):
                entry += whitener[k * n + f] * covariance[r * n + f]
            pivot -= entry * entry
            for f in range(k + 1):
                row[f] -= entry * whitener[k * n + f]
        pivot, row[r] = max(pivot, least_pivot), 1
        log_determinant += log(pivot)
        scale = 1 / sqrt(pivot)
        for f in range(r + 1):
            row[f] *= scale
    scale = exp(log_determinant / (2 * n))
    for k in range(n * n):
        whitener[k] *= scale


cdef bint move_cluster(Model* model, Py_ssize_t j, double tol) noexcept nogil:
    """Update cluster j from its moments. True if its centre and its covariance have settled."""
    cdef Py_ssize_t n = model.n_features, side = model.side, r, f
    cdef double* moments = model.chunks.sums + j * side * side
    cdef double* move = moments + n * side
    cdef double* covariance = model.covariances + j * n * n
    cdef double total = move[n], squared_move = 0, trace = 0, change = 0, entry
    if not total > 1e-300:
        return True  # an empty cluster keeps its centre and its shape
    for f in range(n):
        move[f] /= total
        model.centers[j * n + f] += move[f]
        squared_move += move[f] * move[f]
        trace += max(moments[f * side + f] / total - move[f] * move[f], 0)
    # Subtracting the move leaves an error, which must not pass for a direction.
    cdef double ridge = model.shrinkage * trace / n + 1e-12 * squared_move + ROUNDING
    for r in range(n):
        for f in range(r + 1):
            entry = (1 - model.shrinkage) * (moments[r * side + f] / total - move[r] * move[f])
            entry += ridge if f == r else 0
            change = max(change, fabs(entry - covariance[r * n + f]))
            covariance[r * n + f] = covariance[f * n + r] = entry
    find_whitener(covariance, n, ridge, model.whiteners + j * n * n)
    return squared_move - ROUNDING <= tol * tol * trace and change - ROUNDING <= tol * trace


cdef Py_ssize_t iterate(
    Model* model, Py_ssize_t max_iter, double tol, Team team, Workspace workspace
) except -1 nogil:
    """Until the centres and the covariances settle. Returns the number of iterations."""
    cdef Py_ssize_t n = model.n_features, iteration, j
    cdef bint settled
    for j in range(model.n_clusters):
        find_whitener(model.covariances + j * n * n, n, ROUNDING, model.whiteners + j * n * n)
        workspace.tick(<double>n * n * n)
    for iteration in range(max_iter):
        run_chunks(&model.chunks, sum_chunk, model, team, workspace)
        settled = tol > 0
        for j in range(model.n_clusters):
            settled &= move_cluster(model, j, tol)
            workspace.tick(<double>n * n * n)
        if settled:
            return iteration + 1
    return max_iter


cdef int shaped_degrees(
    const double* X, Py_ssize_t n_samples, Py_ssize_t n_features, double* centers,
    Py_ssize_t n_clusters, double m, double shrinkage, double alpha_cut, Py_ssize_t max_iter,
    double tol, double* degrees, Workspace workspace,
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Model model
    cdef Py_ssize_t i, j
    cdef double u
    memset(&model, 0, sizeof(Model))
    model.table = Table(X, False, n_features, NULL, workspace.take(n_features), 1)
    model.n_clusters, model.m, model.centers = n_clusters, m, centers
    model.shrinkage, model.alpha_cut = shrinkage, alpha_cut
    model.covariances = workspace.take(n_clusters * n_features, n_features)
    model.whiteners = workspace.take(n_clusters * n_features, n_features)
    model.memberships = workspace.take(n_samples, n_clusters)
    for j in range(n_clusters * n_features):
        model.covariances[j * n_features + j % n_features] = 1
    prepare(&model, n_samples, True, None, workspace)
    iterate(&model, max_iter, tol, None, workspace)
    run_chunks(&model.chunks, assign_chunk, &model, None, workspace)
    for i in range(n_samples):
        for j in range(n_clusters):
            u = model.memberships[i * n_clusters + j]
            degrees[j * n_samples + i] = 0 if u < alpha_cut else u
    workspace.release(mark)
    return 0


cdef int describe(
    Model* model, const double[:, ::1] X, const double[:, ::1] centers,
    const double[:, :, ::1] whiteners, double m, Workspace workspace,
) except -1:
    require(X.shape[0] > 0 and centers.shape[0] == whiteners.shape[0] > 0)
    require(X.shape[1] == centers.shape[1] == whiteners.shape[1] == whiteners.shape[2] > 0)
    memset(model, 0, sizeof(Model))
    model.table = Table(&X[0, 0], False, X.shape[1], NULL, workspace.take(X.shape[1]), 1)
    model.n_clusters, model.m = centers.shape[0], m
    model.centers, model.whiteners = <double*>&centers[0, 0], <double*>&whiteners[0, 0, 0]
    return 0


def fit(
    const double[:, ::1] X, const double[::1] sample_weight, double[:, ::1] centers,
    double[:, :, ::1] covariances, double[:, :, ::1] whiteners, *, double m, double shrinkage,
    Py_ssize_t max_iter, double tol, int n_threads,
):
    """Improve `centers` and `covariances`, fill `whiteners`, and return (objective, n_iter)."""
    cdef Workspace workspace = Workspace()
    cdef Team team = Team(n_threads)
    cdef Model model
    cdef Py_ssize_t n_iter = 0
    describe(&model, X, centers, whiteners, m, workspace)
    require(all([covariances.shape[axis] == whiteners.shape[axis] for axis in range(3)]))
    if sample_weight is not None:
        require(sample_weight.shape[0] == X.shape[0])
        model.table.sample_weight = &sample_weight[0]
    model.covariances, model.shrinkage = &covariances[0, 0, 0], shrinkage
    with team, nogil:
        prepare(&model, X.shape[0], True, team, workspace)
        n_iter = iterate(&model, max_iter, tol, team, workspace)
        run_chunks(&model.chunks, sum_chunk, &model, team, workspace)
    return model.chunks.sums[model.chunks.n_sums - 1], n_iter


def assign(
    const double[:, ::1] X, const double[:, ::1] centers, const double[:, :, ::1] whiteners,
    double m, double[:, ::1] out, int64_t[::1] labels, int n_threads,
):
    """Fill `out` with each row's memberships, and `labels` with its nearest cluster."""
    require(out.shape[0] == labels.shape[0] == X.shape[0] and out.shape[1] == centers.shape[0])
    if X.shape[0] == 0:
        return
    cdef Workspace workspace = Workspace()
    cdef Team team = Team(n_threads)
    cdef Model model
    describe(&model, X, centers, whiteners, m, workspace)
    model.memberships, model.labels = &out[0, 0], &labels[0]
    with team, nogil:
        prepare(&model, X.shape[0], False, team, workspace)
        run_chunks(&model.chunks, assign_chunk, &model, team, workspace)
