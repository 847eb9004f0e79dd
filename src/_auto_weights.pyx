"""Step 3 of AutoFuzzy: a prior weight for each member, moved by its errors as far as they tell.

Errors are compared through ratio^-sharpness. A likelihood would raise the ratio to the number of
rows n and soon leave one member, which forecasts worse than a mix. The noise of a log ratio falls
as 1 / sqrt(n), so a sharpness that grows as sqrt(n) counts the evidence in standard errors.
"""

from libc.math cimport INFINITY, exp, fabs, log, pow, sqrt
from libc.string cimport memcpy

from auto_types cimport N_RANGES, Settings, Tuning, clip
from fuzzyts._kernels._meta cimport best_function
from fuzzyts._kernels._runtime cimport Workspace
from simd cimport LANES, padded, splat, vabs, vec, vfma, vload, vstore, vsum

cdef enum:
    N_FUNCTIONS = 3
    N_STACKING_ROUNDS = 10

cdef double FUZZINESS = 2.0
# With this many rows and equal errors, the meta fuzzy function gets half of the weight.
cdef double EVEN_ODDS_ROWS = 600.0
# Every member keeps a trace of weight, to carry on if the others lose their forecasts.
cdef double LEAST_WEIGHT = 1e-14
cdef double ROUNDING = 1e-13


cdef int take_errors(
    Errors* errors, Py_ssize_t n_rows, Py_ssize_t n_outputs, Workspace workspace
) except -1 nogil:
    errors.n_rows, errors.n_outputs, errors.stride, errors.size = 0, n_outputs, padded(n_rows), 1.0
    errors.values = workspace.take(n_outputs, errors.stride)
    return 0


cdef void mix_errors(const Errors* errors, const double* weights, double* mixed) noexcept nogil:
    cdef vec total
    cdef Py_ssize_t row, j
    for row from 0 <= row < errors.n_rows by LANES:
        total = splat(0.0)
        for j in range(errors.n_outputs):
            total = vfma(splat(weights[j]), vload(errors.values + j * errors.stride + row), total)
        vstore(mixed + row, total)


cdef double mean_error(
    const double* errors, const double* shares, Py_ssize_t n, bint squared
) noexcept nogil:
    cdef vec total = splat(0.0), size
    cdef Py_ssize_t row
    for row from 0 <= row < n by LANES:
        size = vabs(vload(errors + row))
        if squared:
            size = size * size
        total = vfma(vload(shares + row), size, total)
    return sqrt(vsum(total)) if squared else vsum(total)


cdef double* recency(Py_ssize_t n, double oldest, Workspace workspace) except NULL nogil:
    """Shares that sum to 1, and rise in a line from about `oldest` times the last."""
    cdef double* shares = workspace.take(padded(n))
    cdef Py_ssize_t row
    for row in range(n):
        shares[row] = (oldest + (1 - oldest) * (row + 1) / n) / (
            oldest * n + (1 - oldest) * (n + 1) / 2
        )
    return shares


cdef int discount_surprises(
    const Errors* errors, const double* priors, double multiple, double* shares, Workspace workspace
) except -1 nogil:
    """A row that every member misses by far, such as a spike, says little about any of them."""
    cdef double* sizes = workspace.take(errors.stride)
    cdef double total = 1e-300, limit
    cdef Py_ssize_t n = errors.n_rows, row
    mix_errors(errors, priors, sizes)
    limit = multiple * mean_error(sizes, shares, n, False)
    for row in range(n):
        shares[row] *= limit / fabs(sizes[row]) if fabs(sizes[row]) > limit else 1.0
        total += shares[row]
    for row in range(n):
        shares[row] /= total
    return 0


cdef void normalize(double* weights, const double* priors, Py_ssize_t count) noexcept nogil:
    cdef double total = 1e-300
    cdef Py_ssize_t j
    for j in range(count):
        total += weights[j]
    for j in range(count):
        weights[j] = max(weights[j] / total, LEAST_WEIGHT) if priors[j] > 0 else 0.0


cdef void temper(
    const double* priors, const double* scores, Py_ssize_t count, double sharpness, double* weights
) noexcept nogil:
    """`scores` are the logarithms of the errors."""
    cdef double least = INFINITY
    cdef Py_ssize_t j
    for j in range(count):
        least = min(least, scores[j]) if priors[j] > 0 else least
    for j in range(count):
        weights[j] = priors[j] * exp(sharpness * (least - scores[j])) if priors[j] > 0 else 0.0
    normalize(weights, priors, count)


cdef int find_best_function(
    const Errors* errors, const double* priors, const Settings* settings, double* function,
    Workspace workspace,
) except -1 nogil:
    """The weights of the best meta fuzzy function. Returns 0 if there is too little to cluster."""
    cdef Py_ssize_t n = errors.n_rows, n_used = 0, row, j
    cdef Py_ssize_t* used = <Py_ssize_t*>workspace.take(errors.n_outputs)
    for j in range(errors.n_outputs):
        used[n_used] = j
        n_used += priors[j] > 0
    if n < N_FUNCTIONS or n_used < N_FUNCTIONS:
        return 0
    # Errors are forecasts of zero, and lie as far apart as the forecasts do.
    cdef double* table = workspace.take(n + 1, n_used + 1)
    cdef double* zeros = table + n * n_used
    for row in range(n):
        for j in range(n_used):
            table[row * n_used + j] = errors.values[used[j] * errors.stride + row]
    best_function(
        table, zeros, n, n_used, min(<Py_ssize_t>N_FUNCTIONS, n_used - 1), FUZZINESS, 1,
        settings.seed, zeros + n, workspace,
    )
    for j in range(n_used):
        function[used[j]] = zeros[n + j]
    return 1


cdef double count_telling(const double* errors, Py_ssize_t n) noexcept nogil:
    """The effective number of rows in a sum of squares, which a few sales may make up alone."""
    cdef double squares = 0.0, fourths = 1e-300
    cdef Py_ssize_t row
    for row in range(n):
        squares, fourths = squares + errors[row] ** 2, fourths + errors[row] ** 4
    return squares * squares / fourths


cdef double weigh_by_steps(
    const Errors* errors, bint squared, const Settings* settings, double* weights, double* means,
    Workspace workspace,
) except? -1 nogil:
    cdef Py_ssize_t n = errors.n_rows, k = errors.n_outputs, j
    cdef void* mark = workspace.mark()
    cdef double* shares = recency(n, 0.0, workspace)
    cdef double* mixed = workspace.take(errors.stride)
    cdef double* priors = workspace.take(3, k)
    cdef double* scores = priors + k
    cdef double* function = scores + k
    cdef double sharpness = settings.tuning.sharpness * sqrt(n), share = 0.0, ratio
    cdef double rounding = ROUNDING * errors.size
    memcpy(priors, weights, k * sizeof(double))
    if squared:
        mix_errors(errors, priors, mixed)
        sharpness = settings.tuning.sparse_sharpness * sqrt(count_telling(mixed, n))
    for j in range(k):
        means[j] = mean_error(errors.values + j * errors.stride, shares, n, squared)
        scores[j] = log(means[j] + rounding)
    temper(priors, scores, k, sharpness, weights)
    if find_best_function(errors, priors, settings, function, workspace):
        mix_errors(errors, function, mixed)
        ratio = mean_error(mixed, shares, n, squared) + rounding
        mix_errors(errors, weights, mixed)
        ratio /= mean_error(mixed, shares, n, squared) + rounding
        share = n / (n + EVEN_ODDS_ROWS * pow(ratio, sharpness))
        for j in range(k):
            weights[j] += share * (function[j] - weights[j])
        normalize(weights, priors, k)
    workspace.release(mark)
    return share


cdef int stack(
    const Errors* errors, const double* shares, const double* priors, double rate, double* weights,
    Workspace workspace,
) except -1 nogil:
    """A few exponentiated-gradient steps down the mix's absolute error (Kivinen and Warmuth 1997).

    Tempering judges each member alone. These steps also reward one whose errors offset the others'.
    """
    cdef double* mixed = workspace.take(errors.stride)
    cdef double* pulls = workspace.take(errors.stride)
    cdef Py_ssize_t n = errors.n_rows, row, j, _
    cdef double size
    cdef vec error, total
    for _ in range(N_STACKING_ROUNDS):
        mix_errors(errors, weights, mixed)
        size = mean_error(mixed, shares, n, False) + ROUNDING * errors.size
        for row from 0 <= row < n by LANES:
            error = vload(mixed + row)
            vstore(pulls + row, vload(shares + row) * error / (vabs(error) + splat(0.2 * size)))
        for j in range(errors.n_outputs):
            if weights[j] > 1e-6:
                total = splat(0.0)
                for row from 0 <= row < n by LANES:
                    error = vload(errors.values + j * errors.stride + row) - vload(mixed + row)
                    total = vfma(vload(pulls + row), error, total)
                weights[j] *= exp(clip(-rate / N_STACKING_ROUNDS * vsum(total) / size, -0.7, 0.7))
        normalize(weights, priors, errors.n_outputs)
    return 0


cdef int weigh_by_paths(
    const Errors* ranges, const double* n_independent, const Settings* settings,
    const double* priors, double* weights, double* means, Workspace workspace,
) except -1 nogil:
    cdef Py_ssize_t k = ranges[0].n_outputs, r, j
    cdef const Tuning* tuning = &settings.tuning
    cdef void* mark = workspace.mark()
    cdef double* scores = workspace.take(N_RANGES + 1, k)
    cdef double* pooled = scores + N_RANGES * k
    cdef double* shares[N_RANGES]
    cdef double evidence, mean
    for r in range(N_RANGES):
        shares[r] = recency(ranges[r].n_rows, tuning.oldest_share, workspace)
        discount_surprises(&ranges[r], priors, tuning.surprise_multiple, shares[r], workspace)
        for j in range(k):
            mean = mean_error(
                ranges[r].values + j * ranges[r].stride, shares[r], ranges[r].n_rows, False
            )
            scores[r * k + j] = log(mean + ROUNDING * ranges[r].size)
            pooled[j] += scores[r * k + j] / N_RANGES
            means[j] += mean / N_RANGES
    for r in range(N_RANGES):
        # Each range borrows from the others, as its own errors overlap.
        for j in range(k):
            scores[r * k + j] += tuning.range_pooling * (pooled[j] - scores[r * k + j])
        evidence = sqrt(n_independent[r])
        temper(priors, scores + r * k, k, tuning.path_sharpness * evidence, weights + r * k)
        stack(
            &ranges[r], shares[r], priors, tuning.stacking_rate * evidence,
            weights + r * k, workspace,
        )
    workspace.release(mark)
    return 0
