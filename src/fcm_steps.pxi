# The steps of one fuzzy c-means pass over a block of points that fits the first-level cache.
# fcm_block.pxd includes them in float64, and fcm_block32.pxd in float32.
#
# Every array is held row-by-point with rows `width` apart, so that the lanes are points:
#   points   (n_features + 1, width)  the features, then a row of ones, which sums the weights
#   weights  (n_clusters, width)      squared distances, which a later step turns into weights
#   grades   (n_clusters, width)      memberships before their division by `total`
#   sums     (n_clusters, n_features + 1, LANES)
# Columns past `count` are zero in `points` and `sample_weight`, up to a multiple of four vectors,
# so they add nothing to any sum and no loop needs a remainder.
#
# The tiles take their sizes as literal arguments, so that the compiler keeps them in registers.
# Loops over vectors use `for ... from`, since `range` compiles only with a literal step.

cdef enum:
    BLOCK_BYTES = 20480
    MIN_WIDTH = 64  # in narrower blocks, loading and storing the sums would cost the most


cdef struct Block:
    Py_ssize_t n_features
    Py_ssize_t n_clusters
    Py_ssize_t width
    Py_ssize_t first  # the row of the table at which `points` starts
    Py_ssize_t count
    size_t ahead  # the address of the next rows, which are fetched while distances are measured
    size_t row_bytes
    real* points
    real* weights
    real* grades
    real* nearest  # one row
    real* total  # one row
    real* sample_weight  # one row
    real* sums
    double objective


cdef inline Py_ssize_t cached_width(Py_ssize_t n_samples, Py_ssize_t n_rows) noexcept nogil:
    """The width at which `n_rows` rows stay in the cache, or which holds a small table whole."""
    cdef Py_ssize_t width = max(MIN_WIDTH, BLOCK_BYTES // <Py_ssize_t>sizeof(real) // n_rows)
    return round_up(n_samples if 2 * n_samples <= 3 * width else width, 4 * LANES)


cdef inline int allocate_block(
    Block* block, Py_ssize_t capacity, Py_ssize_t n_features, Py_ssize_t n_clusters,
    Workspace workspace,
) except -1 nogil:
    cdef Py_ssize_t width = round_up(capacity, 4 * LANES)
    block.n_features, block.n_clusters, block.width = n_features, n_clusters, width
    block.first, block.count, block.objective = -1, 0, 0
    block.points = <real*>workspace.take_bytes(
        n_features + 2 * n_clusters + 4, width * sizeof(real)
    )
    block.sample_weight = block.points + (n_features + 1) * width
    block.total = block.sample_weight + width
    block.weights = block.total + width
    block.grades = block.weights + n_clusters * width
    block.nearest = block.grades + n_clusters * width
    block.sums = <real*>workspace.take_bytes(n_clusters, (n_features + 1) * LANES * sizeof(real))
    return 0


cdef inline void load_points(
    Block* block, const Table* table, Py_ssize_t first, Py_ssize_t count
) noexcept nogil:
    """Transpose `count` rows of the table into the block, unless it holds them already."""
    cdef Py_ssize_t n_features = block.n_features, end = round_up(count, 4 * LANES), i, f
    if block.first == first:
        block.row_bytes = 0  # nothing is left to fetch
        return
    transpose_rows(block.points, sizeof(real) == sizeof(float), block.width, table, first, count)
    for f in range(n_features):
        for i in range(count, end):
            block.points[f * block.width + i] = 0
    if block.count != count:
        for i in range(end):
            block.points[n_features * block.width + i] = block.sample_weight[i] = i < count
    if table.sample_weight != NULL:
        for i in range(count):
            block.sample_weight[i] = <real>table.sample_weight[first + i]
    block.first, block.count = first, count
    block.row_bytes = n_features * (sizeof(float) if table.is_float32 else sizeof(double))
    block.ahead = <size_t>table.X + (first + count) * block.row_bytes


cdef inline Py_ssize_t tile_size(Py_ssize_t left) noexcept nogil:
    """How many of the clusters left go in the next tile. A narrow tile waits on its own sums."""
    return 3 if left == 5 or left == 6 else min(left, 4)


cdef inline inlined distance_tile(
    const real* points, Py_ssize_t width, Py_ssize_t n_features, const real* centers,
    real* target, vec* totals, int n_centers, bint invert,
) noexcept nogil:
    """Squared distances d from two vectors of points to at most four centres.

    With `invert`, 1 / d is added to `totals` and its square is stored. The divisions then overlap
    the next tile's products.
    """
    cdef vec[4][2] distance
    cdef vec[2] point
    cdef vec center, gap, first, second, share
    cdef Py_ssize_t f
    cdef int j, k
    for j in range(n_centers):
        for k in range(2):
            gap = splat(centers[j * n_features]) - vload(points + k * LANES)
            distance[j][k] = vfma(gap, gap, splat(touching()))
    for f in range(1, n_features):
        for k in range(2):
            point[k] = in_register(vload(points + f * width + k * LANES))
        for j in range(n_centers):
            center = splat(centers[j * n_features + f])
            for k in range(2):
                gap = center - point[k]
                distance[j][k] = vfma(gap, gap, distance[j][k])
    for k in range(2):
        if invert:
            # One reciprocal serves two clusters: 1 / a = b / (a b).
            for j in range(1, n_centers, 2):
                share = vreciprocal(distance[j - 1][k] * distance[j][k])
                first, second = distance[j][k] * share, distance[j - 1][k] * share
                distance[j - 1][k], distance[j][k] = first * first, second * second
                totals[k] = totals[k] + (first + second)
            if n_centers % 2:
                share = vreciprocal(distance[n_centers - 1][k])
                distance[n_centers - 1][k], totals[k] = share * share, totals[k] + share
        for j in range(n_centers):
            vstore(target + j * width + k * LANES, distance[j][k])


cdef inline inlined distance_tiles(
    Block* block, const real* centers, Py_ssize_t n_features, bint invert
) noexcept nogil:
    cdef Py_ssize_t width = block.width, n_clusters = block.n_clusters, count = block.count, i, j
    cdef size_t ahead = block.ahead, step = 2 * LANES * block.row_bytes, offset
    cdef const real* points = block.points
    cdef real* weights = block.weights
    cdef real* total = block.total
    cdef const real* own
    cdef real* target
    cdef Py_ssize_t size
    cdef vec[2] totals
    for i from 0 <= i < count by 2 * LANES:
        for offset in range(0, step, 64):
            prefetch(ahead + offset)
        ahead += step
        totals[0] = totals[1] = splat(0)
        j = 0
        while j < n_clusters:
            own, target = centers + j * n_features, weights + j * width + i
            size = tile_size(n_clusters - j)
            if size == 4:
                distance_tile(points + i, width, n_features, own, target, totals, 4, invert)
            elif size == 3:
                distance_tile(points + i, width, n_features, own, target, totals, 3, invert)
            elif size == 2:
                distance_tile(points + i, width, n_features, own, target, totals, 2, invert)
            else:
                distance_tile(points + i, width, n_features, own, target, totals, 1, invert)
            j += size
        if invert:
            vstore(total + i, totals[0])
            vstore(total + i + LANES, totals[1])


cdef inline void measure_distances(Block* block, const real* centers) noexcept nogil:
    distance_tiles(block, centers, block.n_features, False)


cdef inline void invert_totals(Block* block) noexcept nogil:
    """For m = 2: each sum t of 1 / d adds w / t to the objective, and becomes w / t^2."""
    cdef Py_ssize_t count = block.count, i
    cdef real* total = block.total
    cdef const real* sample_weight = block.sample_weight
    cdef vec objective = splat(0), inverse, share
    for i from 0 <= i < count by LANES:
        inverse = vreciprocal(vload(total + i))
        share = inverse * vload(sample_weight + i)
        objective = objective + share
        vstore(total + i, inverse * share)
    block.objective += vsum(objective)


cdef inline void weigh_inverse_square(Block* block, const real* centers) noexcept nogil:
    """For m = 2, where u is proportional to 1 / distance: u^2 is `weights` times `total`."""
    if block.n_features == 1:
        distance_tiles(block, centers, 1, True)
    elif block.n_features == 2:
        distance_tiles(block, centers, 2, True)
    elif block.n_features == 3:
        distance_tiles(block, centers, 3, True)
    else:
        distance_tiles(block, centers, block.n_features, True)
    invert_totals(block)


cdef inline void raise_row(
    real* target, const real* bases, const real* powers, Py_ssize_t count
) noexcept nogil:
    """bases^powers, in two loops: the processor overlaps short chains better than one long one."""
    cdef vec[ABREAST] x
    cdef Py_ssize_t i, k
    for i from 0 <= i < count by ABREAST * LANES:
        for k in range(ABREAST):
            x[k] = vload(bases + i + k * LANES)
        log2_each(x, ABREAST)
        for k in range(ABREAST):
            vstore(target + i + k * LANES, x[k])
    for i from 0 <= i < count by ABREAST * LANES:
        for k in range(ABREAST):
            # The floor keeps later products clear of subnormals, which are slow.
            x[k] = vload(target + i + k * LANES) * vload(powers + i + k * LANES)
            x[k] = vmax(x[k], splat(LEAST_LOG2))
        exp2_each(x, ABREAST)
        for k in range(ABREAST):
            vstore(target + i + k * LANES, x[k])


cdef inline void grade(Block* block, double m) noexcept nogil:
    """Memberships, short of their division by `total`, in `grades`.

    A grade is ratio^(1 / (m - 1)), where ratio = nearest / distance cannot overflow. The ratios
    replace the distances.
    """
    cdef Py_ssize_t width = block.width, n_clusters = block.n_clusters, i, j
    cdef real* weights = block.weights
    cdef real* grades = block.grades
    cdef size_t row_bytes = round_up(block.count, LANES) * sizeof(real)
    cdef vec farthest = splat(too_far()), nearest, distance, total
    for i from 0 <= i < block.count by LANES:
        nearest = farthest
        for j in range(n_clusters):
            nearest = vmin(vload(weights + j * width + i), nearest)
        vstore(block.nearest + i, nearest)
        for j in range(n_clusters):
            distance = vmin(vload(weights + j * width + i), farthest)
            vstore(
                weights + j * width + i,
                if_less(nearest, distance, nearest * vreciprocal(distance), splat(1)),
            )
        # A point on a centre belongs to it alone, however large m is.
        vstore(
            block.total + i, if_less(splat(touching()), nearest, splat(1 / (m - 1)), splat(1e9))
        )
    for j in range(n_clusters):
        if m == 2:
            memcpy(grades + j * width, weights + j * width, row_bytes)
        else:
            raise_row(grades + j * width, weights + j * width, block.total, block.count)
    for i from 0 <= i < block.count by LANES:
        total = splat(0)
        for j in range(n_clusters):
            total = total + vload(grades + j * width + i)
        vstore(block.total + i, total)


cdef inline void weigh_any_power(Block* block, double m) noexcept nogil:
    """Distances to u^m = grade * ratio / total^m, which saves a power for each cluster."""
    cdef Py_ssize_t width = block.width, n_clusters = block.n_clusters, i, j, k, at
    cdef real* weights = block.weights
    cdef const real* grades = block.grades
    cdef const real* sample_weight = block.sample_weight
    cdef vec objective = splat(0)
    cdef vec[ABREAST] factors
    grade(block, m)
    for i from 0 <= i < block.count by ABREAST * LANES:
        for k in range(ABREAST):
            factors[k] = vload(block.total + i + k * LANES)
        log2_each(factors, ABREAST)
        for k in range(ABREAST):
            factors[k] = splat(-m) * factors[k]
        exp2_each(factors, ABREAST)
        for k in range(ABREAST):
            at = i + k * LANES
            factors[k] = factors[k] * vload(sample_weight + at)
            objective = vfma(
                vload(block.nearest + at), vload(block.total + at) * factors[k], objective
            )
        for j in range(n_clusters):
            for k in range(ABREAST):
                at = j * width + i + k * LANES
                vstore(weights + at, vload(weights + at) * vload(grades + at) * factors[k])
    block.objective += vsum(objective)


cdef inline inlined sum_tile(
    const Block* block, Py_ssize_t j, Py_ssize_t f, int n_weights, int n_rows, bint times_total
) noexcept nogil:
    """At most four clusters from j on, by at most three rows of points from f on."""
    cdef Py_ssize_t width = block.width, count = block.count, i
    cdef Py_ssize_t stride = (block.n_features + 1) * LANES
    cdef const real* points = block.points + f * width
    cdef const real* weights = block.weights + j * width
    cdef const real* total = block.total
    cdef real* sums = block.sums + j * stride + f * LANES
    cdef vec[4][3] tile
    cdef vec[3] point
    cdef vec weight
    cdef int k, r
    for k in range(n_weights):
        for r in range(n_rows):
            tile[k][r] = vload(sums + k * stride + r * LANES)
    for i from 0 <= i < count by LANES:
        for r in range(n_rows):
            point[r] = vload(points + r * width + i)
            if times_total:
                point[r] = point[r] * vload(total + i)
            point[r] = in_register(point[r])
        for k in range(n_weights):
            weight = in_register(vload(weights + k * width + i))
            for r in range(n_rows):
                tile[k][r] = vfma(weight, point[r], tile[k][r])
    for k in range(n_weights):
        for r in range(n_rows):
            vstore(sums + k * stride + r * LANES, tile[k][r])


cdef inline inlined sum_tiles(
    const Block* block, Py_ssize_t j, int n_weights, bint times_total
) noexcept nogil:
    """Two or more rows always split into threes and twos."""
    cdef Py_ssize_t n_rows = block.n_features + 1, f = 0
    while n_rows - f == 3 or n_rows - f > 4:
        sum_tile(block, j, f, n_weights, 3, times_total)
        f += 3
    while f < n_rows:
        sum_tile(block, j, f, n_weights, 2, times_total)
        f += 2


cdef inline inlined add_weighted_points(Block* block, bint times_total) noexcept nogil:
    """sums += weights @ points.T, with each point scaled by `total` if `times_total`."""
    cdef Py_ssize_t j = 0, size
    while j < block.n_clusters:
        size = tile_size(block.n_clusters - j)
        if size == 4:
            sum_tiles(block, j, 4, times_total)
        elif size == 3:
            sum_tiles(block, j, 3, times_total)
        elif size == 2:
            sum_tiles(block, j, 2, times_total)
        else:
            sum_tiles(block, j, 1, times_total)
        j += size


cdef inline void flush_sums(Block* block, double* target) noexcept nogil:
    """Move the sums, (n_clusters, n_features + 1), and then the objective to `target`."""
    cdef Py_ssize_t n_sums = block.n_clusters * (block.n_features + 1), k
    cdef real* sums = block.sums
    for k in range(n_sums):
        target[k] = vsum(vload(sums + k * LANES))
        vstore(sums + k * LANES, splat(0))
    target[n_sums] = block.objective
    block.objective = 0


cdef inline void sum_rows(
    Block* shared, const Table* table, const real* centers, double m, Py_ssize_t row,
    Py_ssize_t end, double* sums,
) noexcept nogil:
    """The sums of `flush_sums` over some rows of the table, weighted by u^m."""
    # A private copy, so that no two threads write to one cache line.
    cdef Block block = shared[0]
    while row < end:
        load_points(&block, table, row, min(block.width, end - row))
        if m == 2:
            weigh_inverse_square(&block, centers)
            add_weighted_points(&block, True)
        else:
            measure_distances(&block, centers)
            weigh_any_power(&block, m)
            add_weighted_points(&block, False)
        row += block.width
    flush_sums(&block, sums)
    shared[0] = block


cdef inline int find_box(
    const real* rows, Py_ssize_t n_rows, Py_ssize_t n_features, double* lowest, double* highest,
    Workspace workspace,
) except -1 nogil:
    """The least and the greatest value of each feature."""
    # LANES rows fill whole vectors, so each lane of `low` and `high` stays with one feature.
    cdef Py_ssize_t period = LANES * n_features, k, f
    cdef real* low = <real*>workspace.take_bytes(2, period * sizeof(real))
    cdef real* high = low + period
    for k from 0 <= k < period by n_features:
        memcpy(low + k, rows, n_features * sizeof(real))
        memcpy(high + k, rows, n_features * sizeof(real))
    for _ in range(n_rows // LANES):
        for k from 0 <= k < period by LANES:
            vstore(low + k, vmin(vload(rows + k), vload(low + k)))
            vstore(high + k, vmax(vload(rows + k), vload(high + k)))
        rows += period
    for k in range(n_rows % LANES * n_features):
        low[k], high[k] = min(low[k], rows[k]), max(high[k], rows[k])
    for f in range(n_features):
        lowest[f], highest[f] = low[f], high[f]
        for k from f <= k < period by n_features:
            lowest[f], highest[f] = min(lowest[f], low[k]), max(highest[f], high[k])
    return 0
