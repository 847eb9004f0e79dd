"""Fuzzy c-means (Bezdek 1981).

An iteration is one fused pass: each block of rows is transposed, weighed and added to the next
centres while it is in cache (fcm_steps.pxi), so there is no membership matrix until the end.
The work is done in a frame where the data span about 1, so units cannot overflow it.

A run may take its passes in float32. The frame, the centres and the totals of the chunks stay in
float64, and so do the final memberships until they are stored.
"""

from libc.math cimport INFINITY, frexp, ldexp, log2
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

cimport fcm_block32 as narrow
from chunks cimport Chunks, Table, plan_chunks, run_chunks, table_value
from fcm_block cimport (
    Block, allocate_block, cached_width, find_box, grade, load_points, measure_distances,
    move_centers, sum_rows, write_labels, write_memberships,
)
from fuzzyts._kernels._runtime cimport Team, Workspace, require
from simd cimport LANES32
from splitmix cimport next_uniform, next_word

cdef enum:
    START_CANDIDATES = 2048  # k-means++ looks at no more rows than this, plus a few per cluster
    FLOAT32_TERMS = 256  # that one lane adds before its sum moves to float64
# A squared radius or gap in the frame under which float32 keeps fewer than four digits of it.
cdef double FLOAT32_FINEST = 1e-6


cdef struct Sweep:
    Table table
    Chunks chunks  # its sums are laid out by flush_sums
    Py_ssize_t n_samples
    Py_ssize_t n_features
    Py_ssize_t n_clusters
    double m
    double* centers  # in the frame
    bint in_float32
    float* narrow_centers
    void* blocks  # one for each thread, of the sweep's precision
    void* memberships
    bint memberships_in_float32
    int64_t* labels


cdef struct Outcome:
    double objective
    Py_ssize_t n_iter
    double gap  # between the two closest centres, squared
    double radius  # squared


cdef struct Settings:
    Py_ssize_t n_init  # 0 for one run from the centres that are given
    Py_ssize_t max_iter
    double tol
    uint64_t seed


cdef void describe(
    Sweep* sweep, const void* X, Py_ssize_t n_samples, Py_ssize_t n_features,
    Py_ssize_t n_clusters, double m,
) noexcept nogil:
    memset(sweep, 0, sizeof(Sweep))
    sweep.table.X, sweep.table.n_features = X, n_features
    sweep.n_samples, sweep.n_features = n_samples, n_features
    sweep.n_clusters, sweep.m = n_clusters, m


cdef int prepare(Sweep* sweep, bint in_float32, Team team, Workspace workspace) except -1 nogil:
    """The blocks and chunks for passes in one precision."""
    cdef Py_ssize_t n_features = sweep.n_features, n_clusters = sweep.n_clusters, width, member
    cdef Py_ssize_t rows_in_use = n_features + 3 + n_clusters * (1 if sweep.m == 2 else 2)
    cdef int n_threads = 1 if team is None else team.size
    sweep.in_float32 = in_float32
    sweep.centers = workspace.take(n_clusters, n_features)
    if in_float32:
        width = narrow.cached_width(sweep.n_samples, rows_in_use)
        sweep.narrow_centers = workspace.take32(n_clusters, n_features)
        sweep.blocks = workspace.take_bytes(n_threads, sizeof(narrow.Block))
        for member in range(n_threads):
            narrow.allocate_block(
                <narrow.Block*>sweep.blocks + member, width, n_features, n_clusters, workspace
            )
    else:
        width = cached_width(sweep.n_samples, rows_in_use)
        sweep.blocks = workspace.take_bytes(n_threads, sizeof(Block))
        for member in range(n_threads):
            allocate_block(<Block*>sweep.blocks + member, width, n_features, n_clusters, workspace)
    return plan_chunks(
        &sweep.chunks, sweep.n_samples, width,
        FLOAT32_TERMS * LANES32 if in_float32 else sweep.n_samples, n_clusters * (n_features + 8),
        n_clusters * (n_features + 1) + 1, n_threads, workspace,
    )


cdef int set_frame(
    Sweep* sweep, const void* rows, bint is_float32, Py_ssize_t n_rows, Workspace workspace
) except -1 nogil:
    """Move the rows' bounding box to touch zero, which costs no digits, and scale it by 2^k."""
    cdef Py_ssize_t n_features = sweep.n_features, f
    cdef double* low = workspace.take(3, n_features)
    cdef double* high = low + n_features
    cdef double span = 0
    cdef int exponent
    if is_float32:
        narrow.find_box(<const float*>rows, n_rows, n_features, low, high, workspace)
    else:
        find_box(<const double*>rows, n_rows, n_features, low, high, workspace)
    sweep.table.origin = high + n_features
    for f in range(n_features):
        span = max(span, high[f] - low[f])
        sweep.table.origin[f] = min(max(0.0, low[f]), high[f])
    frexp(span, &exponent)
    sweep.table.scale = ldexp(1.0, -max(exponent, -1000))
    return 0


cdef void place_center(Sweep* sweep, Py_ssize_t j, const double* point) noexcept nogil:
    """A start far outside the data is pulled in, so that products of distances stay finite."""
    cdef double limit = 1e4 if sweep.in_float32 else 1e30
    cdef Py_ssize_t f
    for f in range(sweep.n_features):
        sweep.centers[j * sweep.n_features + f] = min(
            max((point[f] - sweep.table.origin[f]) * sweep.table.scale, -limit), limit
        )


cdef void sum_chunk(
    void* context, int member, Py_ssize_t row, Py_ssize_t end, double* sums
) noexcept nogil:
    cdef Sweep* sweep = <Sweep*>context
    sum_rows(<Block*>sweep.blocks + member, &sweep.table, sweep.centers, sweep.m, row, end, sums)


cdef void sum_narrow_chunk(
    void* context, int member, Py_ssize_t row, Py_ssize_t end, double* sums
) noexcept nogil:
    cdef Sweep* sweep = <Sweep*>context
    narrow.sum_rows(
        <narrow.Block*>sweep.blocks + member, &sweep.table, sweep.narrow_centers, sweep.m, row, end,
        sums,
    )


cdef void assign_chunk(
    void* context, int member, Py_ssize_t row, Py_ssize_t end, double* _sums
) noexcept nogil:
    cdef Sweep* sweep = <Sweep*>context
    cdef Block block = (<Block*>sweep.blocks)[member]
    while row < end:
        load_points(&block, &sweep.table, row, min(block.width, end - row))
        measure_distances(&block, sweep.centers)
        grade(&block, sweep.m)
        write_memberships(&block, sweep.memberships, sweep.memberships_in_float32, row)
        if sweep.labels != NULL:
            write_labels(&block, sweep.labels + row)
        row += block.width
    (<Block*>sweep.blocks)[member] = block


cdef int sum_pass(Sweep* sweep, Team team, Workspace workspace) except -1 nogil:
    cdef Py_ssize_t k
    if not sweep.in_float32:
        return run_chunks(&sweep.chunks, sum_chunk, sweep, team, workspace)
    for k in range(sweep.n_clusters * sweep.n_features):
        sweep.narrow_centers[k] = <float>sweep.centers[k]
    return run_chunks(&sweep.chunks, sum_narrow_chunk, sweep, team, workspace)


cdef Py_ssize_t iterate(
    Sweep* sweep, const Settings* settings, Team team, Workspace workspace
) except -1 nogil:
    """Move the centres until they settle, and return the number of iterations."""
    cdef double rounding = 4e-14 * sweep.n_features if sweep.in_float32 else 1e-30
    cdef Py_ssize_t iteration
    for iteration in range(settings.max_iter):
        sum_pass(sweep, team, workspace)
        if move_centers(
            sweep.centers, sweep.chunks.sums, sweep.n_clusters, sweep.n_features, settings.tol,
            rounding,
        ):
            return iteration + 1
    return settings.max_iter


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
    cdef Py_ssize_t n = min(sweep.n_samples, START_CANDIDATES + 8 * sweep.n_clusters), i, j, f
    cdef Py_ssize_t n_features = sweep.n_features
    cdef const Table* table = &sweep.table
    cdef void* mark = workspace.mark()
    cdef const double** rows = <const double**>workspace.take(n)
    cdef double* widened = workspace.take(n if table.is_float32 else 0, n_features)
    cdef double* nearest = workspace.take(2, n)
    cdef double* weights = nearest + n
    cdef Py_ssize_t chosen = next_word(state) % n
    for i in range(n):
        j = i if n == sweep.n_samples else <Py_ssize_t>(next_word(state) % sweep.n_samples)
        if table.is_float32:
            for f in range(n_features):
                widened[i * n_features + f] = table_value(table, j * n_features + f)
            rows[i] = widened + i * n_features
        else:
            rows[i] = <const double*>table.X + j * n_features
        nearest[i], weights[i] = 1, 1 if table.sample_weight == NULL else table.sample_weight[j]
    if table.sample_weight != NULL:
        chosen = draw_index(nearest, weights, n, next_uniform(state))
    for i in range(n):
        nearest[i] = INFINITY
    place_center(sweep, 0, rows[chosen])
    for j in range(1, sweep.n_clusters):
        for i in range(n):
            nearest[i] = min(
                nearest[i], scaled_distance(rows[i], rows[chosen], n_features, table.scale)
            )
        chosen = draw_index(nearest, weights, n, next_uniform(state))
        place_center(sweep, j, rows[chosen])
        workspace.tick(3.0 * n * n_features)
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


cdef int measure_spread(const Sweep* sweep, Outcome* outcome, Workspace workspace) except -1 nogil:
    cdef Py_ssize_t n_features = sweep.n_features, j, k
    cdef double total_weight = 1e-300
    outcome.gap = INFINITY
    for j in range(sweep.n_clusters):
        total_weight += sweep.chunks.sums[j * (n_features + 1) + n_features]
        for k in range(j):
            outcome.gap = min(outcome.gap, scaled_distance(
                sweep.centers + j * n_features, sweep.centers + k * n_features, n_features, 1
            ))
        workspace.tick(3.0 * j * n_features)
    outcome.radius = outcome.objective / total_weight
    return 0


cdef int best_run(
    Sweep* sweep, const double* start, Settings settings, double* centers, Outcome* best,
    Team team, Workspace workspace,
) except -1 nogil:
    """Fill `centers` and `best`, both in the frame."""
    cdef Py_ssize_t n_features = sweep.n_features, run, n_iter, j
    # A win by rounding alone would depend on the units and on the instruction set.
    cdef double margin = 1e-6 if sweep.in_float32 else 1e-9, objective
    for run in range(max(settings.n_init, 1)):
        if settings.n_init > 0:
            draw_start(sweep, &settings.seed, workspace)
        else:
            for j in range(sweep.n_clusters):
                place_center(sweep, j, start + j * n_features)
        n_iter = iterate(sweep, &settings, team, workspace)
        sum_pass(sweep, team, workspace)
        objective = sweep.chunks.sums[sweep.chunks.n_sums - 1]
        if run == 0 or objective < best.objective * (1 - margin):
            best.objective, best.n_iter = objective, n_iter
            measure_spread(sweep, best, workspace)
            memcpy(centers, sweep.centers, sweep.n_clusters * n_features * sizeof(double))
    return 0


cdef bint float32_has_range(const Sweep* sweep) noexcept nogil:
    """Whether the frame, the sample weights and (1 / n_clusters)^m are far from its limits."""
    cdef Py_ssize_t i
    if sweep.table.sample_weight != NULL:
        for i in range(sweep.n_samples):
            if sweep.table.sample_weight[i] < 1e-12:
                return False
    return sweep.m * log2(<double>sweep.n_clusters) < 40 and (
        not sweep.table.is_float32 or 1e-30 < sweep.table.scale < 1e30
    )


cdef int find_centers(
    Sweep* sweep, double* centers, Settings settings, bint try_float32, Outcome* best, Team team,
    Workspace workspace,
) except -1 nogil:
    cdef Py_ssize_t n_features = sweep.n_features, k
    cdef double* found = workspace.take(sweep.n_clusters, n_features)
    set_frame(sweep, sweep.table.X, sweep.table.is_float32, sweep.n_samples, workspace)
    cdef double scale = sweep.table.scale
    prepare(sweep, try_float32 and float32_has_range(sweep), team, workspace)
    best_run(sweep, centers, settings, found, best, team, workspace)
    if sweep.in_float32 and not (best.gap > FLOAT32_FINEST and best.radius > FLOAT32_FINEST):
        prepare(sweep, False, team, workspace)
        best_run(sweep, centers, settings, found, best, team, workspace)
    for k in range(sweep.n_clusters * n_features):
        centers[k] = found[k] / scale + sweep.table.origin[k % n_features]
    sort_rows(centers, sweep.n_clusters, n_features)
    # Points that lie on their centres still add `touching` each.
    best.objective = best.objective / scale / scale if best.objective > 1e-120 else 0
    return 0


cdef double fit_centers(
    const double* X, Py_ssize_t n_samples, Py_ssize_t n_features, double* centers,
    Py_ssize_t n_clusters, double m, Py_ssize_t n_init, Py_ssize_t max_iter, double tol,
    uint64_t seed, Workspace workspace,
) except? -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Sweep sweep
    cdef Outcome best
    describe(&sweep, X, n_samples, n_features, n_clusters, m)
    find_centers(
        &sweep, centers, Settings(n_init, max_iter, tol, seed), False, &best, None, workspace
    )
    workspace.release(mark)
    return best.objective


cdef int assign_rows(
    Sweep* sweep, const double* centers, void* out, Team team, Workspace workspace
) except -1 nogil:
    cdef Py_ssize_t j
    set_frame(sweep, centers, False, sweep.n_clusters, workspace)
    prepare(sweep, False, team, workspace)
    for j in range(sweep.n_clusters):
        place_center(sweep, j, centers + j * sweep.n_features)
    sweep.memberships = out
    return run_chunks(&sweep.chunks, assign_chunk, sweep, team, workspace)


cdef int memberships(
    const double* X, Py_ssize_t n_samples, Py_ssize_t n_features, const double* centers,
    Py_ssize_t n_clusters, double m, double* out, Workspace workspace,
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Sweep sweep
    describe(&sweep, X, n_samples, n_features, n_clusters, m)
    assign_rows(&sweep, centers, out, None, workspace)
    workspace.release(mark)
    return 0


cdef class Rows:
    """A contiguous table of float64 or float32."""

    cdef const double[:, ::1] wide
    cdef const float[:, ::1] single
    cdef bint is_float32
    cdef Py_ssize_t n_rows, n_columns
    cdef void* data

    def __cinit__(self, table):
        self.is_float32 = table.itemsize == 4
        if self.is_float32:
            self.single = table
            self.n_rows, self.n_columns = self.single.shape[0], self.single.shape[1]
        else:
            self.wide = table
            self.n_rows, self.n_columns = self.wide.shape[0], self.wide.shape[1]
        if self.n_rows > 0 and self.n_columns > 0:
            self.data = <void*>&self.single[0, 0] if self.is_float32 else <void*>&self.wide[0, 0]


def fit(
    X, double[:, ::1] centers, double m, Py_ssize_t n_init, Py_ssize_t max_iter, double tol,
    uint64_t seed, int n_threads, const double[::1] sample_weight=None, bint try_float32=False,
):
    """Fill `centers`, or with n_init = 0 improve them.

    Returns the objective, the iterations, and the least squared gap over the squared radius.
    """
    cdef Rows rows = Rows(X)
    require(rows.n_rows > 0 and centers.shape[0] > 0 and rows.n_columns == centers.shape[1] > 0)
    require(sample_weight is None or sample_weight.shape[0] == rows.n_rows)
    cdef Workspace workspace = Workspace()
    cdef Team team = Team(n_threads)
    cdef Sweep sweep
    cdef Outcome best = Outcome(0, 0, 0, 0)
    cdef Settings settings = Settings(n_init, max_iter, tol, seed)
    describe(&sweep, rows.data, rows.n_rows, rows.n_columns, centers.shape[0], m)
    sweep.table.is_float32 = rows.is_float32
    if sample_weight is not None:
        sweep.table.sample_weight = &sample_weight[0]
    with team, nogil:
        find_centers(&sweep, &centers[0, 0], settings, try_float32, &best, team, workspace)
    return best.objective, best.n_iter, best.gap / max(best.radius, 1e-300)


def assign(
    X, const double[:, ::1] centers, double m, out, int64_t[::1] labels=None, int n_threads=1
):
    """Fill `out` with each row's memberships, and `labels` with its nearest centre."""
    cdef Rows rows = Rows(X), degrees = Rows(out)
    require(rows.n_columns == centers.shape[1] > 0 and degrees.n_columns == centers.shape[0] > 0)
    require(degrees.n_rows == rows.n_rows and (labels is None or labels.shape[0] == rows.n_rows))
    if rows.n_rows == 0:
        return
    cdef Workspace workspace = Workspace()
    cdef Team team = Team(n_threads)
    cdef Sweep sweep
    describe(&sweep, rows.data, rows.n_rows, rows.n_columns, centers.shape[0], m)
    sweep.table.is_float32, sweep.memberships_in_float32 = rows.is_float32, degrees.is_float32
    if labels is not None:
        sweep.labels = &labels[0]
    with team, nogil:
        assign_rows(&sweep, &centers[0, 0], degrees.data, team, workspace)
