"""The effects of regressors on a series whose errors may wander and have a season.

Least squares on the levels would credit any trending regressor with the trend of y. So both sides
lose their line and their means by phase, and are filtered by the autocorrelation of what the
regression leaves (Cochrane and Orcutt 1949). Each coefficient has a ridge of its own, set by the
evidence for it (MacKay 1992), so a regressor that hardly moved gets hardly any effect.

table   (n_regressors + 1, n)   the regressors and then the target, in the rows that count
"""

from libc.math cimport INFINITY, NAN, exp, fabs, isnan, log, pow, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from auto_types cimport Preparation, Prepared, Regressors, clip
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows, is_observed

cdef enum:
    N_FILTER_ROUNDS = 3
    N_RIDGE_ROUNDS = 6
    N_BLOCKS = 12

# A range under this share of the values' size is rounding, as from a pass through float32.
cdef double ROUNDING = 1e-6
# A column that keeps less than this share of its range is a trend or a season.
cdef double NEGLIGIBLE = 1e-7
# In mean absolute residuals.
cdef double OUTLIER_LIMIT = 2.5
# Effects add, unless multiplying leaves errors this much smaller.
cdef double MULTIPLYING_MARGIN = 0.97
# An effect goes on for one training range outside it for every so many standard errors of its size.
cdef double ERRORS_PER_RANGE = 4.0
cdef double CHANCE = 1e-3
# The F ratio under which an effect shrinks to nothing.
cdef double LEAST_F = 2.0


ctypedef struct Regression:
    Py_ssize_t n, k
    double limit  # in mean absolute residuals, past which a row counts for less
    double* table
    double* coefficients
    double* errors


cdef inline double range_of(const Regressors* regressors, Py_ssize_t j) noexcept nogil:
    cdef double width = regressors.highest[j] - regressors.lowest[j]
    return width if width > ROUNDING * fabs(regressors.means[j]) else 0.0


cdef bint closes(const Rows* rows, Py_ssize_t j, double value, double other) noexcept nogil:
    """Whether column j is a flag, and the series is 0 at `value` more often than chance allows."""
    cdef double n_closed = 0, n_open = 1, n_zeros = 1, x
    cdef Py_ssize_t t
    for t in range(rows.n):
        x = rows.X[t * rows.n_regressors + j]
        if not is_observed(rows, t):
            continue
        if x == other:
            n_open += 1
            n_zeros += rows.y[t] == 0
        elif x == value and rows.y[t] == 0:
            n_closed += 1
        else:
            return False
    return n_closed >= 2 and pow(n_zeros / n_open, n_closed) < CHANCE


cdef void learn_ranges(Preparation* preparation, const Rows* rows) noexcept nogil:
    cdef Regressors* regressors = &preparation.regressors
    cdef Py_ssize_t k = regressors.count, j, t
    cdef double low, high, total, x
    for j in range(k):
        low, high, total = INFINITY, -INFINITY, 0.0
        for t in range(rows.n):
            x = rows.X[t * k + j]
            low, high, total = min(low, x), max(high, x), total + x
        regressors.lowest[j], regressors.highest[j], regressors.means[j] = low, high, total / rows.n
        regressors.closing[j] = NAN
        if low < high and closes(rows, j, low, high):
            regressors.closing[j] = low
        elif low < high and closes(rows, j, high, low):
            regressors.closing[j] = high


cdef void remove_phase_means(
    double* column, const int64_t* phases, Py_ssize_t n, Py_ssize_t m, double* sums
) noexcept nogil:
    cdef Py_ssize_t t
    memset(sums, 0, 2 * m * sizeof(double))
    for t in range(n):
        sums[2 * phases[t]] += column[t]
        sums[2 * phases[t] + 1] += 1
    for t in range(m):
        sums[2 * t] /= max(sums[2 * t + 1], 1.0)
    for t in range(n):
        column[t] -= sums[2 * phases[t]]


cdef inline double dot(const double* a, const double* b, Py_ssize_t n) noexcept nogil:
    cdef double even = 0.0, odd = a[n - 1] * b[n - 1] if n % 2 else 0.0
    cdef Py_ssize_t t
    for t in range(n // 2):
        even += a[2 * t] * b[2 * t]
        odd += a[2 * t + 1] * b[2 * t + 1]
    return even + odd


cdef void remove_line(double* column, const double* times, Py_ssize_t n) noexcept nogil:
    cdef double slope = dot(column, times, n) / (dot(times, times, n) + 1e-300)
    cdef Py_ssize_t t
    for t in range(n):
        column[t] -= slope * times[t]
    if dot(column, column, n) < NEGLIGIBLE * NEGLIGIBLE:
        memset(column, 0, n * sizeof(double))


cdef void invert(double* matrix, Py_ssize_t k) noexcept nogil:
    """A positive definite matrix, in place, by Gauss and Jordan's elimination."""
    cdef Py_ssize_t pivot, i, j
    cdef double ratio
    for pivot in range(k):
        ratio, matrix[pivot * k + pivot] = 1.0 / matrix[pivot * k + pivot], 1.0
        for j in range(k):
            matrix[pivot * k + j] *= ratio
        for i in range(k):
            if i != pivot:
                ratio, matrix[i * k + pivot] = matrix[i * k + pivot], 0.0
                for j in range(k):
                    matrix[i * k + j] -= ratio * matrix[pivot * k + j]


cdef double noise_along(
    const double* column, const double* residuals, Py_ssize_t n, double noise
) noexcept nogil:
    """The noise that the column's coefficient feels. It is more where both wander slowly, which
    shows in the sums of their products over long blocks."""
    cdef Py_ssize_t size = max(n // N_BLOCKS, 1), first
    cdef double squares = 0.0
    for first from 0 <= first < n by size:
        squares += dot(column + first, residuals + first, min(size, n - first)) ** 2
    return max(noise, sqrt(squares / (dot(column, column, n) + 1e-300)))


cdef int solve_shrunken(
    Regression* fit, const double* filtered, const double* noises, Workspace workspace
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Py_ssize_t k = fit.k, n = fit.n, i, j, _
    cdef double* gram = workspace.take(k, k)
    cdef double* inverse = workspace.take(k, k)
    cdef double* moments = workspace.take(k)
    cdef double* ridges = workspace.take(k)
    cdef double size, determined
    for i in range(k):
        for j in range(i + 1):
            gram[i * k + j] = gram[j * k + i] = dot(filtered + i * n, filtered + j * n, n)
        moments[i] = dot(filtered + i * n, filtered + k * n, n)
        ridges[i] = 1e-6 * gram[i * k + i] + 1e-100
        fit.errors[i] = noises[i] / sqrt(gram[i * k + i]) if gram[i * k + i] > 0 else 0.0
        workspace.tick(2.0 * k * n + 12.0 * k * k)
    for _ in range(N_RIDGE_ROUNDS):
        memcpy(inverse, gram, k * k * sizeof(double))
        for i in range(k):
            inverse[i * k + i] += ridges[i]
        invert(inverse, k)
        for i in range(k):
            size = fit.coefficients[i] = dot(inverse + i * k, moments, k)
            determined = max(1.0 - ridges[i] * inverse[i * k + i], 1e-12)
            ridges[i] = 1e-100 + gram[i * k + i] * clip(
                LEAST_F * determined * noises[i] ** 2 / (gram[i * k + i] * size * size + 1e-200),
                1e-10, 1e10,
            )
    workspace.release(mark)
    return 0


cdef double regress(Regression* fit, Workspace workspace) except? -1 nogil:
    """Sets the coefficients and their errors. Returns the mean absolute filtered residual."""
    cdef void* mark = workspace.mark()
    cdef Py_ssize_t k = fit.k, n = fit.n, j, t, turn
    cdef double* filtered = workspace.take(k + 1, n)
    cdef double* rest = workspace.take(n)
    cdef double* weights = workspace.take(n)
    cdef double* noises = workspace.take(k)
    cdef double correlation = 1.0, size = 0.0, gap
    cdef const double* column
    memset(fit.coefficients, 0, k * sizeof(double))
    for turn in range(N_FILTER_ROUNDS + 1):
        memcpy(rest, fit.table + k * n, n * sizeof(double))
        for j in range(k):
            for t in range(n):
                rest[t] -= fit.coefficients[j] * fit.table[j * n + t]
        if turn:
            correlation = dot(rest, rest + 1, n - 1) / (dot(rest, rest, n) + 1e-300)
        size = 0.0
        for t in range(1, n):
            size += fabs(rest[t] - correlation * rest[t - 1]) / (n - 1)
        if turn == N_FILTER_ROUNDS:
            break
        for t in range(1, n):
            # Before the first fit, a regressor's own effect would pass for an outlier.
            gap = fabs(rest[t] - correlation * rest[t - 1]) if turn else 0.0
            weights[t] = sqrt(fit.limit * size / gap) if gap > fit.limit * size else 1.0
        for j in range(k + 1):
            column = fit.table + j * n
            for t in range(1, n):
                filtered[j * n + t] = weights[t] * (column[t] - correlation * column[t - 1])
        for t in range(n - 1, -1, -1):
            rest[t] = weights[t] * (rest[t] - correlation * rest[t - 1]) if t else 0.0
        for j in range(k if turn else 0):
            noises[j] = noise_along(
                filtered + j * n, rest, n, 1.25 * size * sqrt(n / max(n - k - 2.0, 1.0))
            )
        solve_shrunken(fit, filtered, noises, workspace)
    workspace.release(mark)
    return size


cdef int learn_effects(
    Preparation* preparation, const Prepared* prepared, Workspace workspace
) except -1 nogil:
    cdef Regressors* regressors = &preparation.regressors
    cdef const Rows* rows = &prepared.rows
    cdef Py_ssize_t k = regressors.count, m = preparation.seasons[0].length, n = 0, j, t
    cdef void* mark = workspace.mark()
    cdef int64_t* used = <int64_t*>workspace.take(rows.n)
    for t in range(rows.n):
        used[n] = t
        n += rows.observed[t] != 0
    if n < 4:
        workspace.release(mark)
        return 0

    # After the regressors come the series, its logarithms and the time.
    cdef double* table = workspace.take(k + 3, n)
    cdef int64_t* phases = <int64_t*>workspace.take(n)
    cdef double* sums = workspace.take(2, m)
    cdef double* added = workspace.take(2, k)
    cdef double lowest = INFINITY, mean = 0.0, mean_log = 0.0, width, y
    for j in range(k):
        width = range_of(regressors, j)
        for t in range(n if width > 0 else 0):
            table[j * n + t] = (rows.X[used[t] * k + j] - regressors.means[j]) / width
    for t in range(n):
        y = table[k * n + t] = prepared.values[used[t]]
        table[(k + 1) * n + t], table[(k + 2) * n + t] = log(max(y, 1e-300)), used[t]
        lowest, mean_log = min(lowest, y), mean_log + table[(k + 1) * n + t] / n
        mean += y / n
        phases[t] = prepared.phases[0][used[t]] if n >= 2 * m + k + 2 else 0
    for j in range(k + 3):
        remove_phase_means(table + j * n, phases, n, m, sums)
    for j in range(k + 2):
        remove_line(table + j * n, table + (k + 2) * n, n)

    cdef Regression fit = Regression(
        n, k, 1e100 if preparation.traits.sparse else OUTLIER_LIMIT, table,
        regressors.coefficients, regressors.errors,
    )
    cdef double adding = regress(&fit, workspace), spans
    if lowest > 0:
        memcpy(added, fit.coefficients, k * sizeof(double))
        memcpy(added + k, fit.errors, k * sizeof(double))
        memcpy(table + k * n, table + (k + 1) * n, n * sizeof(double))
        if regress(&fit, workspace) * exp(mean_log) < MULTIPLYING_MARGIN * adding:
            preparation.traits.regressors_multiply = True
        else:
            memcpy(fit.coefficients, added, k * sizeof(double))
            memcpy(fit.errors, added + k, k * sizeof(double))
    elif preparation.traits.sparse and mean > 0:
        # Zeros must stay zeros, so on sparse sales an effect is the ratio of its two ends.
        preparation.traits.regressors_multiply = True
        for j in range(k):
            y = regressors.means[j] - regressors.lowest[j]
            y = mean - fit.coefficients[j] * y / (range_of(regressors, j) + 1e-300)
            if fit.coefficients[j] != 0:
                fit.coefficients[j] = log(
                    max(y + fit.coefficients[j], 0.05 * mean) / max(y, 0.05 * mean)
                )
            fit.errors[j] /= max(mean, y)
    for j in range(k):
        if (width := range_of(regressors, j)) > 0:
            spans = fabs(fit.coefficients[j]) / (ERRORS_PER_RANGE * fit.errors[j] + 1e-300)
            spans = min(spans, 0.5 if preparation.traits.regressors_multiply else 10.0)
            regressors.margins[j] = spans * width
            regressors.coefficients[j] /= width
            regressors.errors[j] /= width
    workspace.release(mark)
    return 0


cdef bint is_switched_off(const Preparation* preparation, const double* x) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(preparation.regressors.count):
        if x[j] == preparation.regressors.closing[j]:
            return True
    return False


cdef inline double trusted(const Regressors* regressors, Py_ssize_t j, double x) noexcept nogil:
    cdef double margin = regressors.margins[j]
    return clip(x, regressors.lowest[j] - margin, regressors.highest[j] + margin)


cdef double regressors_effect(const Preparation* preparation, const double* x) noexcept nogil:
    cdef const Regressors* regressors = &preparation.regressors
    cdef double effect = 0.0
    cdef Py_ssize_t j
    for j in range(regressors.count):
        effect += regressors.coefficients[j] * (trusted(regressors, j, x[j]) - regressors.means[j])
    return effect


cdef inline bint is_stray(const Preparation* preparation, Py_ssize_t j, double x) noexcept nogil:
    cdef const Regressors* regressors = &preparation.regressors
    return max(x - regressors.highest[j], regressors.lowest[j] - x) > max(
        preparation.constants.far_spans * range_of(regressors, j),
        ROUNDING * fabs(regressors.means[j]),
    )


cdef double effect_error(
    const Preparation* preparation, const double* x, double size
) noexcept nogil:
    cdef const Regressors* regressors = &preparation.regressors
    cdef double scale = size if preparation.traits.regressors_multiply else 1.0
    cdef double variance = 0.0, known, guess
    cdef Py_ssize_t j
    for j in range(regressors.count):
        if not isnan(regressors.closing[j]):
            continue
        known = trusted(regressors, j, x[j])
        variance += (scale * regressors.errors[j] * (known - regressors.means[j])) ** 2
        # Past the margin the effect is unknown, but hardly larger than the series itself.
        guess = scale * (fabs(regressors.coefficients[j]) + regressors.errors[j]) * (x[j] - known)
        guess = min(fabs(guess), max(size, preparation.traits.deviation))
        if is_stray(preparation, j, x[j]):
            guess = max(guess, preparation.traits.deviation)
        variance += guess * guess
    return sqrt(variance)


cdef Py_ssize_t find_stray_regressor(
    const Preparation* preparation, const Rows* rows
) noexcept nogil:
    cdef Py_ssize_t k = preparation.regressors.count, j, t
    for j in range(k):
        for t in range(rows.n):
            if is_stray(preparation, j, rows.X[t * k + j]):
                return j
    return -1
