"""What kind of series this is: how it began, what its zeros mean, and how it moves."""

from libc.math cimport INFINITY, M_PI, NAN, exp, fabs, frexp, isnan, ldexp, pow, round, sin, sqrt

from auto_types cimport Preparation, Prepared, Settings, Traits, Tuning, clip
from fuzzyts._kernels._runtime cimport Workspace
from order_statistics cimport kth_smallest
from rows cimport Rows, is_observed

cdef enum:
    # Zeros in front are dropped only if this many values follow.
    SHORTEST_LIFE = 4
    SHORTEST_SLOW_LIFE = 16
    # Growth alone seldom goes on for this many steps without a fall.
    SHORTEST_TOTAL = 11
    # Sparse demand is judged on this many of the latest rows.
    SPARSE_ROWS = 200
    ROWS_PER_STOCK_OUT = 25
    ROWS_PER_ACCIDENT = 100
    RISES_PER_FALL = 20
    N_BLOCKS = 6
    MOMENTUM_ROWS = 20
    FEWEST_FOR_A_LEVEL_LIMIT = 24
    ROWS_AFTER_SHIFT = 12
    FEWEST_MOVES = 5
    FEWEST_SPARSE_MOVES = 8

cdef double LARGEST_SMALL_COUNT = 8.5
# So many usual steps of a range are put down to noise, and not to growth.
cdef double NOISE_STEPS = 3.0
cdef double ROUNDING = 1e-13


cdef double choose_unit(const Rows* rows) noexcept nogil:
    cdef double largest = 0.0
    cdef Py_ssize_t t
    cdef int exponent
    for t in range(rows.n):
        largest = max(largest, fabs(rows.y[t]))
    frexp(largest if largest > 1e-300 else 1.0, &exponent)
    return ldexp(1.0, min(exponent, 1023))


cdef bint are_small_counts(const double* y, Py_ssize_t n) noexcept nogil:
    """Whether sales go up and down among the first few multiples of one amount."""
    cdef double least = INFINITY, multiple
    cdef bint falls = False
    cdef Py_ssize_t t
    for t in range(n):
        least = min(least, y[t]) if y[t] > 0 else least
    for t in range(n):
        multiple, falls = y[t] / least, falls or t and y[t] < y[t - 1]
        if not (0 <= multiple < LARGEST_SMALL_COUNT and fabs(multiple - round(multiple)) < 1e-6):
            return False
    return falls


cdef Py_ssize_t find_launch(const Rows* rows) noexcept nogil:
    cdef Py_ssize_t first = 0, n_later = 0, t
    while first < rows.n and rows.y[first] == 0:
        first += 1
    for t in range(first, rows.n if first else 0):
        n_later += rows.y[t] == 0
    if first < 2 or rows.n - first < SHORTEST_LIFE:
        return 0
    # A few small sales in a row are too easily a run of luck.
    if rows.n - first < SHORTEST_SLOW_LIFE and are_small_counts(rows.y + first, rows.n - first):
        return 0
    # They must be too many for the chance of a zero afterwards.
    return first if pow((n_later + 0.5) / (rows.n - first + 1), first) < 0.005 else 0


cdef void judge_zeros(
    Preparation* preparation, const Settings* settings, const Prepared* prepared
) noexcept nogil:
    cdef Traits* traits = &preparation.traits
    cdef const Rows* rows = &prepared.rows
    cdef double last = NAN, last_sale = NAN, steps = 0.0, edges = 0.0, y
    cdef Py_ssize_t n_rises = 0, n_falls = 0, n_sales = 0, n_runs = 0, n_edges = 0, count = 0, t
    cdef Py_ssize_t n_recent = 0, n_recent_zeros = 0
    traits.non_negative = True
    for t in range(rows.n):
        if not is_observed(rows, t):
            continue
        y, count = rows.y[t], count + 1
        traits.non_negative &= y >= 0
        n_rises, n_falls = n_rises + (y > last), n_falls + (y < last)
        if t >= rows.n - SPARSE_ROWS:
            n_recent, n_recent_zeros = n_recent + 1, n_recent_zeros + (y == 0)
        n_runs += y == 0 and last != 0
        if (y == 0) != (last == 0) and count > 1:
            edges, n_edges = edges + y + last, n_edges + 1
        if y != 0:
            steps += fabs(y - last_sale) if n_sales else 0.0
            last_sale, n_sales = y, n_sales + 1
        last = y
    traits.running_total = n_falls == 0 and n_rises > 2 and count >= SHORTEST_TOTAL
    traits.accumulates = traits.running_total or RISES_PER_FALL * n_falls < n_rises and n_falls > 0
    traits.pauses = traits.accumulates and n_rises < settings.tuning.moving_share * count
    if not traits.non_negative or traits.accumulates or n_sales == 0:
        return
    # Zeros are accidents if they come in few runs, and from well above the usual steps.
    traits.stock_outs = n_runs == 0 or not are_small_counts(rows.y, rows.n) and (
        n_sales >= 3 * n_runs and n_runs <= max(2, count // ROWS_PER_STOCK_OUT)
        and (steps > 0 or n_sales >= SHORTEST_LIFE)
        and edges / n_edges > settings.tuning.stock_out_contrast * steps / (n_sales - 1)
    )
    traits.sparse = not traits.stock_outs and (
        n_recent_zeros > settings.tuning.sparse_share * n_recent
    )
    # In a series of small counts, the first zero is no surprise.
    if n_runs == 0 and n_sales > 1 and last < settings.tuning.stock_out_contrast * steps / n_sales:
        traits.stock_outs = False


cdef double momentum(const double* steps, Py_ssize_t count, double usual) noexcept nogil:
    """The autocorrelation of the steps, from their signs, and shrunk where they are few."""
    cdef double agreement = 0.0, product
    cdef Py_ssize_t t
    for t in range(1, count):
        product = (steps[t] - usual) * (steps[t - 1] - usual)
        agreement += (product > 0) - (product < 0)
    return sin(0.5 * M_PI * agreement / (count + MOMENTUM_ROWS))


cdef double median_slope(const double* steps, Py_ssize_t n, double* slopes) noexcept nogil:
    """Over enough steps for noise to cancel, and so few that one jump spoils a minority."""
    cdef Py_ssize_t span = min(max(n // 6, 1), 24), count = n - span + 1, t
    cdef double total = 0.0
    for t in range(n):
        total += steps[t] - (steps[t - span] if t >= span else 0.0)
        slopes[max(t - span + 1, 0)] = total / span
    total = kth_smallest(slopes, count, count // 2)
    return 0.5 * (total + kth_smallest(slopes, count, (count - 1) // 2))


cdef Py_ssize_t keep_moves(double* sizes, Py_ssize_t count) noexcept nogil:
    """Moves the sizes that are more than rounding to the front, and counts them."""
    cdef Py_ssize_t n_moves = 0, t
    for t in range(count):
        if sizes[t] > ROUNDING:
            sizes[t], sizes[n_moves] = sizes[n_moves], sizes[t]
            n_moves += 1
    return n_moves


cdef double level_limit(
    const Preparation* preparation, const Tuning* tuning, const double* steps, Py_ssize_t n,
    double* sizes,
) noexcept nogil:
    """From how far two values in a row have stood on one side of the slow level."""
    cdef double rate = preparation.constants.baseline_smoothing, gap = 0.0, before = 0.0
    cdef Py_ssize_t t
    for t in range(n):
        gap += steps[t] - preparation.traits.usual_step
        sizes[t] = fabs(gap)
        sizes[n + t] = min(fabs(gap), fabs(before)) if gap * before > 0 else 0.0
        before = gap
        gap *= 1 - max(rate, 1 / (t + 2.0))
    # The rows after one shift are left out.
    t = n - 1 - min(ROWS_AFTER_SHIFT + n // ROWS_PER_ACCIDENT, n // 4)
    return max(
        tuning.level_multiple * kth_smallest(sizes, n, min(9 * n // 10, t))
        * (1 + tuning.step_small_sample / n),
        tuning.level_habit_multiple * kth_smallest(sizes + n, n, t), ROUNDING,
    )


cdef int learn_step_limit(
    Preparation* preparation, const Settings* settings, const double* z, Py_ssize_t n,
    Workspace workspace,
) except -1 nogil:
    cdef Traits* traits = &preparation.traits
    cdef const Tuning* tuning = &settings.tuning
    cdef void* mark = workspace.mark()
    cdef double* steps = workspace.take(3, n)
    cdef double* sizes = steps + n
    cdef bint often_still = traits.sparse or traits.pauses
    cdef double last = NAN, limit
    cdef Py_ssize_t n_steps = 0, count, t
    for t in range(n):
        if not isnan(z[t]):
            steps[n_steps], last = z[t] - last, z[t]
            n_steps += not isnan(steps[n_steps])
    traits.usual_step, traits.step_limit = 0.0, INFINITY
    if n_steps >= 3 and not often_still:
        traits.usual_step = median_slope(steps, n_steps, sizes)
    for t in range(n_steps):
        sizes[t] = fabs(steps[t] - traits.usual_step)
    # In a series that often stands still, a move is judged among the other moves.
    count = keep_moves(sizes, n_steps)
    if count < (FEWEST_SPARSE_MOVES if often_still else FEWEST_MOVES):
        count = 0 if often_still else n_steps
    if count >= 3:
        # The largest steps are left out, as one odd value makes two of them.
        limit = kth_smallest(sizes, count, count - 1 - min(2 + count // 10, count // 2))
        limit *= tuning.step_multiple * (1 + tuning.step_small_sample / count)
        # Where steps run on, as in a cycle or an epidemic, a steep one is no accident.
        limit /= 1 - clip(momentum(steps, n_steps, traits.usual_step), 0.0, 0.75)
        if count >= ROWS_PER_ACCIDENT:
            # Nor is a step of a size that keeps coming.
            t = count - 5 - count // ROWS_PER_ACCIDENT
            limit = max(limit, tuning.habit_multiple * kth_smallest(sizes, count, t))
        traits.step_limit = max(limit, tuning.least_step / count * traits.relative, ROUNDING)
    if count >= FEWEST_FOR_A_LEVEL_LIMIT and not often_still:
        traits.level_limit = level_limit(preparation, tuning, steps, n_steps, sizes)
    workspace.release(mark)
    return 0


cdef void measure_wandering(
    Traits* traits, const double* z, Py_ssize_t n, double mean, double variance
) noexcept nogil:
    """A series is stationary if the means of long blocks vary as little as short memory makes them.
    """
    cdef Py_ssize_t size = n // N_BLOCKS, block, t
    cdef double between = 0.0, products = 0.0, total
    if size < 2 or not variance > 0:
        return
    for block in range(N_BLOCKS):
        total = 0.0
        for t in range(n - (block + 1) * size, n - block * size):
            total += z[t] - mean
        between += (total / size) ** 2 / (N_BLOCKS * variance)
    for t in range(1, n):
        products += (z[t] - mean) * (z[t - 1] - mean) / (n * variance)
    products = min(max(products, 0.0), 0.99)
    cdef double excess = between * size * (1 - products) / (1 + products)
    traits.wandering = between
    traits.stationarity = 1 / (
        (1 + (between / 0.4) ** 6) * (1 + (excess / 2.8) ** 6) * (1 + (9.0 / n) ** 4)
    )


cdef void measure_traits(Preparation* preparation, double* z, Py_ssize_t n) noexcept nogil:
    cdef Traits* traits = &preparation.traits
    cdef Py_ssize_t m = preparation.seasons[0].length, count = 0, t
    cdef double changes = 0.0, squares = 0.0, n_changes = 0.0, swing = 0.0, steps = 0.0
    cdef double low = INFINITY, high = -INFINITY, mean = 0.0, variance = 0.0, change
    for t in range(m, n):
        if not isnan(change := z[t] - z[t - m]):
            changes, squares, n_changes = changes + change, squares + change * change, n_changes + 1
    traits.trend = fabs(changes) / sqrt(squares * n_changes) if squares > 0 else 0.0
    for t in range(n):
        z[count] = z[t]
        count += not isnan(z[t])
    if count == 0:
        return
    for t in range(count):
        low, high, mean = min(low, z[t]), max(high, z[t]), mean + z[t]
    mean, change = mean / count, (z[count - 1] - z[0]) / max(count - 1, 1)
    for t in range(count):
        variance += (z[t] - mean) ** 2
        steps += (z[t] - z[t - 1] - change) ** 2 if t else 0.0
    variance, steps = variance / count, steps / max(count - 1, 1)
    for t in range(m):
        swing += preparation.seasons[0].effects[t] ** 2 / m
    traits.seasonality = swing / (swing + steps) if swing > 0 else 0.0
    traits.volatility = sqrt(steps) if traits.relative else NAN
    traits.log_range = max(high - low - NOISE_STEPS * sqrt(steps), 0.0) if traits.relative else 0.0
    measure_wandering(traits, z, count, mean, variance)
    traits.level = exp(mean) if traits.relative else mean
    traits.deviation = sqrt(variance) * (traits.level if traits.relative else 1.0)
