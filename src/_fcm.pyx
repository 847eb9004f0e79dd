"""Fuzzy c-means (Bezdek 1981).

An iteration is one fused pass: each block of rows is transposed, weighed and added to the next
centres while it is in cache (fcm_block.pxd), so there is no membership matrix until the end.
Blocks form chunks, whose sums are added in order, so the number of threads cannot change a bit.
The work is done in a frame where the data span about 1, so units cannot overflow it.
"""

from libc.math cimport INFINITY, frexp, ldexp
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from fcm_block cimport (
    Block, add_weighted_points, allocate_block, flush_sums, grade, load_points, load_sample_weight,
    measure_distances, move_centers, multiply_by_total, round_up, weigh_any_power,
    weigh_inverse_square, write_memberships,
)
from fuzzyts._kernels._runtime cimport Team, Workspace, require
from simd cimport LANES, vload, vmax, vmin, vstore
from splitmix cimport next_uniform, next_word

cdef enum:
    CACHED_VALUES = 2560  # in a block: about 20 KiB
    MIN_WIDTH = 64  # in narrower blocks, loading and storing the sums would cost the most
    CHUNK_WORK = 200_000  # operations that a thread takes at a time
    ROUND_WORK = 50_000_000  # operations between the threads' meetings
    START_CANDIDATES = 2048  # k-means++ looks at no more rows than this, plus a few per cluster


cdef struct Sweep:
    const double* X
    const double* sample_weight  # positive and at most 1, or NULL
    Py_ssize_t n_samples
    Py_ssize_t n_features
    Py_ssize_t n_clusters
    double m
    double* origin
    double scale
    double* centers  # in the frame
    Block* blocks  # one for each thread
    void* team
    Py_ssize_t chunk_rows
    Py_ssize_t round_chunks
    Py_ssize_t first_row  # of the current round
    Py_ssize_t n_sums
    double* chunk_sums  # (round_chunks, n_sums)
    double* sums  # as flush_sums lays them out
    double* memberships  # where set, a pass writes these and sums nothing
    int64_t* labels


cdef struct Outcome:
    double objective
    Py_ssize_t n_iter
    double separation  # the squared gap of the two closest centres over the squared radius


cdef int prepare(
    Sweep* sweep, const double* X, Py_ssize_t n_samples, Py_ssize_t n_features,
    Py_ssize_t n_clusters, double m, int n_threads, Workspace workspace,
) except -1 nogil:
    cdef Py_ssize_t rows_in_use = n_features + 2 + n_clusters * (1 if m == 2 else 2)
    cdef Py_ssize_t width = min(n_samples, max(MIN_WIDTH, CACHED_VALUES // rows_in_use))
    cdef Py_ssize_t row_work = n_clusters * (n_features + 8), member
    width = round_up(width, 4 * LANES)
    memset(sweep, 0, sizeof(Sweep))
    sweep.X, sweep.n_samples, sweep.n_features = X, n_samples, n_features
    sweep.n_clusters, sweep.m = n_clusters, m
    sweep.chunk_rows = width * max(4, CHUNK_WORK // (width * row_work))
    sweep.round_chunks = min(
        n_samples // sweep.chunk_rows + 1,
        max(n_threads, ROUND_WORK // (sweep.chunk_rows * row_work)),
    )
    sweep.n_sums = n_clusters * (n_features + 1) + 1
    sweep.origin = workspace.take(n_features)
    sweep.centers = workspace.take(n_clusters, n_features)
    sweep.sums = workspace.take(sweep.round_chunks + 1, sweep.n_sums)
    sweep.chunk_sums = sweep.sums + sweep.n_sums
    sweep.blocks = <Block*>workspace.take(n_threads, sizeof(Block) // sizeof(double) + 1)
    for member in range(n_threads):
        allocate_block(sweep.blocks + member, width, n_features, n_clusters, workspace)
    return 0


cdef int set_frame(
    Sweep* sweep, const double* rows, Py_ssize_t n_rows, Workspace workspace
) except -1 nogil:
    """Move the rows' bounding box to touch zero, which costs no digits, and scale it by 2^k."""
    # LANES rows fill whole vectors, so each lane of `low` and `high` stays with one feature.
    cdef Py_ssize_t n_features = sweep.n_features, period = LANES * n_features, k, f
    cdef double* low = workspace.take(2, period)
    cdef double* high = low + period
    cdef double span = 0
    cdef int exponent
    for k in range(period):
        low[k], high[k] = INFINITY, -INFINITY
    for _ in range(n_rows // LANES):
        for k from 0 <= k < period by LANES:
            vstore(low + k, vmin(vload(rows + k), vload(low + k)))
            vstore(high + k, vmax(vload(rows + k), vload(high + k)))
        rows += period
    for k in range(n_rows % LANES * n_features):
        low[k], high[k] = min(low[k], rows[k]), max(high[k], rows[k])
    for f in range(n_features):
        for k from f <= k < period by n_features:
            low[f], high[f] = min(low[f], low[k]), max(high[f], high[k])
        span = max(span, high[f] - low[f])
        sweep.origin[f] = min(max(0.0, low[f]), high[f])
    frexp(span, &exponent)
    sweep.scale = ldexp(1.0, -max(exponent, -1000))
    return 0


cdef void place_center(Sweep* sweep, Py_ssize_t j, const double* point) noexcept nogil:
    """A start far outside the data is pulled in, so that products of distances stay finite."""
    cdef Py_ssize_t f
    for f in range(sweep.n_features):
        sweep.centers[j * sweep.n_features + f] = min(
            max((point[f] - sweep.origin[f]) * sweep.scale, -1e30), 1e30
        )


cdef void write_labels(Block* block, int64_t* labels) noexcept nogil:
    """After `grade`: the first cluster whose ratio is 1, which marks the nearest."""
    cdef Py_ssize_t i, j
    for j in reversed(range(block.n_clusters)):
        for i in range(block.count):
            labels[i] = j if block.weights[j * block.width + i] >= 1 else labels[i]


cdef inline void add_block(Block* block, double m) noexcept nogil:
    """After `measure_distances`: add the points, weighted by u^m, to the sums."""
    if m != 2:
        weigh_any_power(block, m)
        add_weighted_points(block, False)
        return
    weigh_inverse_square(block)
    # With few features it is cheaper to scale them than to scale each cluster's weights.
    if block.n_features < 4:
        add_weighted_points(block, True)
    else:
        multiply_by_total(block)
        add_weighted_points(block, False)


cdef void sweep_chunks(void* context, int member, int n_members) noexcept nogil:
    cdef Sweep* sweep = <Sweep*>context
    # A private copy, so that no two threads write to one cache line.
    cdef Block block = sweep.blocks[member]
    cdef Py_ssize_t n_chunks = chunks_in_round(sweep), chunk = -1, row, end
    while True:
        chunk = (<Team>sweep.team).claim() if n_members > 1 else chunk + 1
        if chunk >= n_chunks:
            break
        row = sweep.first_row + chunk * sweep.chunk_rows
        end = min(row + sweep.chunk_rows, sweep.n_samples)
        while row < end:
            load_points(
                &block, sweep.X + row * sweep.n_features, min(block.width, end - row),
                sweep.origin, sweep.scale,
            )
            if sweep.sample_weight != NULL:
                load_sample_weight(&block, sweep.sample_weight + row)
            measure_distances(&block, sweep.centers)
            if sweep.memberships != NULL:
                grade(&block, sweep.m)
                write_memberships(&block, sweep.memberships + row * sweep.n_clusters)
                if sweep.labels != NULL:
                    write_labels(&block, sweep.labels + row)
            else:
                add_block(&block, sweep.m)
            row += block.width
        flush_sums(&block, sweep.chunk_sums + chunk * sweep.n_sums)
    sweep.blocks[member] = block


cdef inline Py_ssize_t chunks_in_round(const Sweep* sweep) noexcept nogil:
    return min(sweep.round_chunks, (sweep.n_samples - sweep.first_row - 1) // sweep.chunk_rows + 1)


cdef int run_pass(Sweep* sweep, Team team, Workspace workspace) except -1 nogil:
    cdef Py_ssize_t round_rows = sweep.round_chunks * sweep.chunk_rows, chunk, k
    memset(sweep.sums, 0, sweep.n_sums * sizeof(double))
    sweep.first_row, sweep.team = 0, <void*>team
    while sweep.first_row < sweep.n_samples:
        if team is None:
            sweep_chunks(sweep, 0, 1)
        else:
            team.run(sweep_chunks, sweep)
        for chunk in range(chunks_in_round(sweep)):
            for k in range(sweep.n_sums):
                sweep.sums[k] += sweep.chunk_sums[chunk * sweep.n_sums + k]
        workspace.tick(
            (min(round_rows, sweep.n_samples) + 32.0) * sweep.n_clusters * (sweep.n_features + 30)
        )
        sweep.first_row += round_rows
    return 0


cdef Py_ssize_t iterate(
    Sweep* sweep, Py_ssize_t max_iter, double tol, Team team, Workspace workspace
) except -1 nogil:
    """Move the centres until they settle, and return the number of iterations."""
    cdef Py_ssize_t iteration
    for iteration in range(max_iter):
        run_pass(sweep, team, workspace)
        if move_centers(sweep.centers, sweep.sums, sweep.n_clusters, sweep.n_features, tol):
            return iteration + 1
    return max_iter


cdef Py_ssize_t draw_index(
    const double* odds, const double* factors, Py_ssize_t count, double uniform
) noexcept nogil:
    """An index, with a chance in proportion to its odds times its factor."""
    cdef double total = 0
    cdef Py_ssize_t i
    for i in range(count):
        total += odds[i] * factors[i]
    total *= uniform
    for i in range(count - 1):
        total -= odds[i] * factors[i]
        if total < 0:
            return i
    return count - 1


cdef int draw_start(Sweep* sweep, uint64_t* state, Workspace workspace) except -1 nogil:
    """k-means++ (Arthur and Vassilvitskii 2007), on a sample of the rows if they are many."""
    cdef Py_ssize_t n = min(sweep.n_samples, START_CANDIDATES + 8 * sweep.n_clusters), i, j
    cdef void* mark = workspace.mark()
    cdef const double** rows = <const double**>workspace.take(n)
    cdef double* nearest = workspace.take(n)
    cdef double* weights = workspace.take(n)
    cdef Py_ssize_t chosen = next_word(state) % n
    for i in range(n):
        j = i if n == sweep.n_samples else <Py_ssize_t>(next_word(state) % sweep.n_samples)
        rows[i], nearest[i] = sweep.X + j * sweep.n_features, 1
        weights[i] = 1 if sweep.sample_weight == NULL else sweep.sample_weight[j]
    if sweep.sample_weight != NULL:
        chosen = draw_index(nearest, weights, n, next_uniform(state))
    for i in range(n):
        nearest[i] = INFINITY
    place_center(sweep, 0, rows[chosen])
    for j in range(1, sweep.n_clusters):
        for i in range(n):
            nearest[i] = min(
                nearest[i], scaled_distance(rows[i], rows[chosen], sweep.n_features, sweep.scale)
            )
        chosen = draw_index(nearest, weights, n, next_uniform(state))
        place_center(sweep, j, rows[chosen])
        workspace.tick(3.0 * n * sweep.n_features)
    workspace.release(mark)
    return 0


cdef void sort_rows(double* rows, Py_ssize_t n_rows, Py_ssize_t n_columns) noexcept nogil:
    """By the first column, then the second, and so on."""
    cdef Py_ssize_t i, j, f
    cdef double* first
    cdef double* least
    cdef double* other
    for i in range(n_rows - 1):
        first = least = rows + i * n_columns
        for j in range(i + 1, n_rows):
            other, f = rows + j * n_columns, 0
            while f < n_columns - 1 and other[f] == least[f]:
                f += 1
            if other[f] < least[f]:
                least = other
        for f in range(n_columns):
            first[f], least[f] = least[f], first[f]


cdef double separation(const Sweep* sweep, Workspace workspace) except? -1 nogil:
    cdef Py_ssize_t n_features = sweep.n_features, j, k
    cdef double gap = INFINITY, total_weight = 0
    for j in range(sweep.n_clusters):
        total_weight += sweep.sums[j * (n_features + 1) + n_features]
        for k in range(j):
            gap = min(gap, scaled_distance(
                sweep.centers + j * n_features, sweep.centers + k * n_features, n_features, 1
            ))
        workspace.tick(3.0 * j * n_features)
    return gap * total_weight / max(sweep.sums[sweep.n_sums - 1], 1e-300)


cdef int best_run(
    Sweep* sweep, double* centers, Py_ssize_t n_init, Py_ssize_t max_iter, double tol,
    uint64_t seed, Outcome* best, Team team, Workspace workspace,
) except -1 nogil:
    """With n_init = 0, one run from the centres that are given."""
    cdef Py_ssize_t n_features = sweep.n_features, run, n_iter, j, f
    cdef double objective
    set_frame(sweep, sweep.X, sweep.n_samples, workspace)
    for run in range(max(n_init, 1)):
        if n_init > 0:
            draw_start(sweep, &seed, workspace)
        else:
            for j in range(sweep.n_clusters):
                place_center(sweep, j, centers + j * n_features)
        n_iter = iterate(sweep, max_iter, tol, team, workspace)
        run_pass(sweep, team, workspace)
        objective = sweep.sums[sweep.n_sums - 1]
        # A win by rounding alone would depend on the units and on the instruction set.
        if run == 0 or objective < best.objective * (1 - 1e-9):
            best[0] = Outcome(objective, n_iter, separation(sweep, workspace))
            memcpy(centers, sweep.centers, sweep.n_clusters * n_features * sizeof(double))
    for j in range(sweep.n_clusters):
        for f in range(n_features):
            centers[j * n_features + f] = (
                centers[j * n_features + f] / sweep.scale + sweep.origin[f]
            )
    sort_rows(centers, sweep.n_clusters, n_features)
    # Points that lie on their centres still add `touching` each.
    best.objective = best.objective / sweep.scale / sweep.scale if best.objective > 1e-120 else 0
    return 0


cdef double fit_centers(
    const double* X, Py_ssize_t n_samples, Py_ssize_t n_features, double* centers,
    Py_ssize_t n_clusters, double m, Py_ssize_t n_init, Py_ssize_t max_iter, double tol,
    uint64_t seed, Workspace workspace,
) except? -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Sweep sweep
    cdef Outcome best
    prepare(&sweep, X, n_samples, n_features, n_clusters, m, 1, workspace)
    best_run(&sweep, centers, n_init, max_iter, tol, seed, &best, None, workspace)
    workspace.release(mark)
    return best.objective


cdef int assign_rows(
    Sweep* sweep, const double* centers, double* out, Team team, Workspace workspace
) except -1 nogil:
    cdef Py_ssize_t j
    set_frame(sweep, centers, sweep.n_clusters, workspace)
    for j in range(sweep.n_clusters):
        place_center(sweep, j, centers + j * sweep.n_features)
    sweep.memberships = out
    return run_pass(sweep, team, workspace)


cdef int memberships(
    const double* X, Py_ssize_t n_samples, Py_ssize_t n_features, const double* centers,
    Py_ssize_t n_clusters, double m, double* out, Workspace workspace,
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Sweep sweep
    prepare(&sweep, X, n_samples, n_features, n_clusters, m, 1, workspace)
    assign_rows(&sweep, centers, out, None, workspace)
    workspace.release(mark)
    return 0


def fit(
    const double[:, ::1] X, double[:, ::1] centers, double m, Py_ssize_t n_init,
    Py_ssize_t max_iter, double tol, uint64_t seed, int n_threads,
    const double[::1] sample_weight=None,
):
    """Fill `centers`, or with n_init = 0 improve them. Returns the fields of an Outcome."""
    require(X.shape[0] > 0 and centers.shape[0] > 0 and X.shape[1] == centers.shape[1] > 0)
    require(sample_weight is None or sample_weight.shape[0] == X.shape[0])
    cdef Workspace workspace = Workspace()
    cdef Team team = Team(n_threads)
    cdef Sweep sweep
    cdef Outcome best = Outcome(0, 0, 0)
    with team, nogil:
        prepare(&sweep, &X[0, 0], X.shape[0], X.shape[1], centers.shape[0], m, team.size, workspace)
        if sample_weight is not None:
            sweep.sample_weight = &sample_weight[0]
        best_run(&sweep, &centers[0, 0], n_init, max_iter, tol, seed, &best, team, workspace)
    return best.objective, best.n_iter, best.separation


def assign(
    const double[:, ::1] X, const double[:, ::1] centers, double m, double[:, ::1] out,
    int64_t[::1] labels=None, int n_threads=1,
):
    """Fill `out` with each row's memberships, and `labels` with its nearest centre."""
    require(X.shape[1] == centers.shape[1] > 0 and out.shape[1] == centers.shape[0] > 0)
    require(out.shape[0] == X.shape[0] and (labels is None or labels.shape[0] == X.shape[0]))
    if X.shape[0] == 0:
        return
    cdef Workspace workspace = Workspace()
    cdef Team team = Team(n_threads)
    cdef Sweep sweep
    with team, nogil:
        prepare(&sweep, &X[0, 0], X.shape[0], X.shape[1], centers.shape[0], m, team.size, workspace)
        if labels is not None:
            sweep.labels = &labels[0]
        assign_rows(&sweep, &centers[0, 0], &out[0, 0], team, workspace)
