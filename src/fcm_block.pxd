# The steps of one fuzzy c-means pass over a block of points that fits the first-level cache.
#
# Every array is held row-by-point with rows `width` apart, so that the lanes are points:
#   points   (n_features + 1, width)  the features, then a row of ones, which sums the weights
#   weights  (n_clusters, width)      squared distances, which a later step turns into weights
#   grades   (n_clusters, width)      memberships before their division by `total`
#   sums     (n_clusters, n_features + 1, LANES)
# Rows are padded with zeros to whole tiles. Columns past `count` are zero in `points`, ones
# included, so they add nothing to any sum and no loop needs a remainder.
#
# Loops over vectors use `for ... from`, since `range` compiles only with a literal step.

from libc.string cimport memcpy

from fuzzyts._kernels._runtime cimport Workspace
from simd cimport (
    LANES, if_less, in_register, padded, prefetch, splat, vec, vfma, vload, vmax, vmin,
    vreciprocal, vstore, vsum,
)
from vecmath cimport ABREAST, exp2_each, log2_each


cdef struct Block:
    Py_ssize_t n_features
    Py_ssize_t n_clusters
    Py_ssize_t width
    Py_ssize_t count
    const double* source  # the first row that `points` holds now
    double* points
    double* weights
    double* grades
    double* nearest  # one row
    double* total  # one row
    double* sample_weight  # one row, which is zero past `count`
    double* sums
    double objective


cdef inline Py_ssize_t round_up(Py_ssize_t count, Py_ssize_t step) noexcept nogil:
    return (count + step - 1) // step * step


cdef inline double touching() noexcept nogil:
    """The squared distance of a point that lies on a centre: its weights can still be squared."""
    return 1e-140


cdef inline double negligible() noexcept nogil:
    """A smaller degree comes from `touching` or from the floor of a power, and stands for 0."""
    return 1e-80


cdef inline int allocate_block(
    Block* block, Py_ssize_t capacity, Py_ssize_t n_features, Py_ssize_t n_clusters,
    Workspace workspace,
) except -1 nogil:
    cdef Py_ssize_t width = round_up(capacity, 4 * LANES)
    cdef Py_ssize_t point_rows = round_up(n_features + 1, 2), weight_rows = round_up(n_clusters, 4)
    block.n_features, block.n_clusters, block.width = n_features, n_clusters, width
    block.count, block.source, block.objective = 0, NULL, 0
    block.points = workspace.take(point_rows + weight_rows + n_clusters + 3, width)
    block.weights = block.points + point_rows * width
    block.grades = block.weights + weight_rows * width
    block.nearest = block.grades + n_clusters * width
    block.total = block.nearest + width
    block.sample_weight = block.total + width
    block.sums = workspace.take(weight_rows, point_rows * LANES)
    return 0


cdef inline void load_points(
    Block* block, const double* X, Py_ssize_t count, const double* origin, double scale
) noexcept nogil:
    """Transpose `count` rows of X into the block, as (x - origin) * scale."""
    cdef Py_ssize_t n_features = block.n_features, end = round_up(count, 4 * LANES), i, f
    cdef double* row
    cdef double shift
    if block.source == X:
        return
    for f in range(n_features):
        row, shift = block.points + f * block.width, origin[f]
        for i in range(count):
            row[i] = (X[i * n_features + f] - shift) * scale
        for i in range(count, end):
            row[i] = 0
    if block.count != count:
        row = block.points + n_features * block.width
        for i in range(end):
            row[i] = block.sample_weight[i] = i < count
    block.source, block.count = X, count


cdef inline void load_sample_weight(Block* block, const double* sample_weight) noexcept nogil:
    """After `load_points`, unless every point counts once."""
    memcpy(block.sample_weight, sample_weight, block.count * sizeof(double))


cdef inline void measure_distances(Block* block, const double* centers) noexcept nogil:
    """Four vectors at a time, which hides the latency of the sum over features."""
    cdef Py_ssize_t n_features = block.n_features, width = block.width, j, f, k
    cdef vec center, gap
    cdef vec distance[4]
    cdef const double* points
    cdef double* target
    # Meanwhile the next block's rows are fetched, a few bytes at each step.
    cdef size_t ahead = <size_t>(block.source + block.count * n_features)
    cdef size_t step = 4 * LANES * sizeof(double) // block.n_clusters + 1
    for j in range(block.n_clusters):
        points, target = block.points, block.weights + j * width
        for _ in range(round_up(block.count, 4 * LANES) // (4 * LANES)):
            prefetch(ahead)
            center = splat(centers[j * n_features])
            for k in range(4):
                gap = center - vload(points + k * LANES)
                distance[k] = vfma(gap, gap, splat(touching()))
            for f in range(1, n_features):
                prefetch(ahead + f * step)
                center = splat(centers[j * n_features + f])
                for k in range(4):
                    gap = center - vload(points + f * width + k * LANES)
                    distance[k] = vfma(gap, gap, distance[k])
            for k in range(4):
                vstore(target + k * LANES, distance[k])
            ahead += n_features * step
            points += 4 * LANES
            target += 4 * LANES


cdef inline void weigh_inverse_square(Block* block) noexcept nogil:
    """For m = 2, where u is proportional to 1 / distance: u^2 is `weights` times `total`."""
    cdef Py_ssize_t width = block.width, n_clusters = block.n_clusters, i, j
    cdef double* weights = block.weights
    cdef double* factors = block.total
    cdef const double* sample_weight = block.sample_weight
    cdef vec objective = splat(0), total, share, first, second
    for i from 0 <= i < block.count by LANES:
        total = splat(0)
        # One reciprocal serves two clusters: 1 / a = b / (a b).
        for j in range(1, n_clusters, 2):
            first, second = vload(weights + (j - 1) * width + i), vload(weights + j * width + i)
            share = vreciprocal(first * second)
            first, second = second * share, first * share
            vstore(weights + (j - 1) * width + i, first * first)
            vstore(weights + j * width + i, second * second)
            total = total + (first + second)
        if n_clusters % 2:
            share = vreciprocal(vload(weights + (n_clusters - 1) * width + i))
            vstore(weights + (n_clusters - 1) * width + i, share * share)
            total = total + share
        total = vreciprocal(total)
        share = total * vload(sample_weight + i)
        objective = objective + share
        vstore(factors + i, total * share)
    block.objective += vsum(objective)


cdef inline void multiply_by_total(Block* block) noexcept nogil:
    cdef Py_ssize_t count = block.count, i, j
    cdef const double* total = block.total
    cdef double* row
    for j in range(block.n_clusters):
        row = block.weights + j * block.width
        for i from 0 <= i < count by LANES:
            vstore(row + i, vload(row + i) * vload(total + i))


cdef inline void raise_row(
    double* target, const double* bases, const double* powers, Py_ssize_t count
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
            x[k] = vmax(vload(target + i + k * LANES) * vload(powers + i + k * LANES), splat(-300))
        exp2_each(x, ABREAST)
        for k in range(ABREAST):
            vstore(target + i + k * LANES, x[k])


cdef inline void grade(Block* block, double m) noexcept nogil:
    """Memberships, short of their division by `total`, in `grades`.

    A grade is ratio^(1 / (m - 1)), where ratio = nearest / distance cannot overflow. The ratios
    replace the distances.
    """
    cdef Py_ssize_t width = block.width, n_clusters = block.n_clusters, i, j
    cdef double* weights = block.weights
    cdef double* grades = block.grades
    cdef vec farthest = splat(1e290), nearest, distance, total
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
            memcpy(grades + j * width, weights + j * width, padded(block.count) * sizeof(double))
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
    cdef double* weights = block.weights
    cdef const double* grades = block.grades
    cdef const double* sample_weight = block.sample_weight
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


cdef inline void add_weighted_points(Block* block, bint times_total) noexcept nogil:
    """sums += weights @ points.T, in tiles of four clusters by two rows that stay in registers."""
    cdef Py_ssize_t width = block.width, n_rows = round_up(block.n_features + 1, 2), i, j, f, k
    cdef vec upper[4]
    cdef vec lower[4]
    cdef vec weight, above, below
    cdef const double* total = block.total
    cdef const double* points
    cdef const double* weights
    cdef double* sums
    for j in range(0, block.n_clusters, 4):
        for f in range(0, n_rows, 2):
            points, weights = block.points + f * width, block.weights + j * width
            sums = block.sums + (j * n_rows + f) * LANES
            for k in range(4):
                upper[k] = vload(sums + k * n_rows * LANES)
                lower[k] = vload(sums + k * n_rows * LANES + LANES)
            for i from 0 <= i < block.count by LANES:
                above, below = vload(points + i), vload(points + width + i)
                if times_total:
                    above, below = above * vload(total + i), below * vload(total + i)
                for k in range(4):
                    weight = in_register(vload(weights + k * width + i))
                    upper[k] = vfma(weight, above, upper[k])
                    lower[k] = vfma(weight, below, lower[k])
            for k in range(4):
                vstore(sums + k * n_rows * LANES, upper[k])
                vstore(sums + k * n_rows * LANES + LANES, lower[k])


cdef inline void flush_sums(Block* block, double* target) noexcept nogil:
    """Move the sums, (n_clusters, n_features + 1), and then the objective to `target`."""
    cdef Py_ssize_t n_sums = block.n_features + 1, j, f
    cdef double* sums
    for j in range(block.n_clusters):
        sums = block.sums + j * round_up(n_sums, 2) * LANES
        for f in range(n_sums):
            target[j * n_sums + f] = vsum(vload(sums + f * LANES))
            vstore(sums + f * LANES, splat(0))
    target[block.n_clusters * n_sums] = block.objective
    block.objective = 0


cdef inline bint move_centers(
    double* centers, const double* sums, Py_ssize_t n_clusters, Py_ssize_t n_features, double tol
) noexcept nogil:
    """To their weighted means. True if none moved by more than `tol` times the clusters' radius."""
    cdef Py_ssize_t f
    cdef double largest_move = 0, total_weight = 0, move, updated
    for _ in range(n_clusters):
        if sums[n_features] > 0:  # an empty cluster keeps its centre
            move = 0
            for f in range(n_features):
                updated = sums[f] / sums[n_features]
                move += (updated - centers[f]) * (updated - centers[f])
                centers[f] = updated
            largest_move = max(largest_move, move)
            total_weight += sums[n_features]
        sums += n_features + 1
        centers += n_features
    # The radius is 0 on tied data, so a move as small as rounding also counts as none.
    return tol > 0 and (largest_move - 1e-30) * total_weight <= tol * tol * sums[0]


cdef inline void write_memberships(Block* block, double* memberships) noexcept nogil:
    """After `grade`: a row for each point."""
    cdef Py_ssize_t width = block.width, n_clusters = block.n_clusters, i, j
    cdef double* grades = block.grades
    cdef vec inverse, value
    for i from 0 <= i < block.count by LANES:
        inverse = vreciprocal(vload(block.total + i))
        for j in range(n_clusters):
            value = vload(grades + j * width + i)
            value = if_less(value, splat(negligible()), splat(0), value * inverse)
            vstore(grades + j * width + i, value)
    for i in range(block.count):
        for j in range(n_clusters):
            memberships[i * n_clusters + j] = grades[j * width + i]
