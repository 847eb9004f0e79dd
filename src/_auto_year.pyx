"""The yearly pattern of a daily series, as harmonics of its weekly means.

A wandering level looks like a smooth season when there are only two or three years. So the noise is
measured on the changes from one year to the next, which hold no season, and the means are filtered
by its autocorrelation. Each harmonic can then be tested against white noise, and shrunk.
"""

from libc.math cimport M_PI, cos, floor, isnan, sin
from libc.stdint cimport int64_t

from auto_types cimport WEEKS, Preparation, Prepared, clip, place_in_year
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport floor_mod

cdef enum:
    N_HARMONICS = 25
    FEWEST_WEEKS = 80
    MOST_WEEKS = 2000
    # Higher harmonics are tested together with this many on each side, as a peak needs them all.
    POOLED = 2

# There is a pattern if one harmonic's F ratio, or their mean, is this high.
cdef double CLEAR_F = 8.0
cdef double CLEAR_MEAN_F = 1.7
# The F ratios under which a harmonic is dropped, alone and pooled.
cdef double LEAST_F = 2.0
cdef double LEAST_POOLED_F = 1.3

cdef double[WEEKS] COSINES, SINES
for _week in range(WEEKS):
    COSINES[_week], SINES[_week] = cos(2 * M_PI * _week / WEEKS), sin(2 * M_PI * _week / WEEKS)


cdef (double, double, double) measure_noise(const double* means, Py_ssize_t n) noexcept nogil:
    """The slope, the autocorrelation, and the variance that filtering by it leaves."""
    cdef Py_ssize_t count = n - WEEKS, t
    cdef double drift = 0.0, squares = 0.0, products = 0.0, left = 0.0, change, before = 0.0
    for t in range(count):
        drift += (means[t + WEEKS] - means[t]) / count
    for t in range(count):
        change = means[t + WEEKS] - means[t] - drift
        squares, products, before = squares + change * change, products + change * before, change
    cdef double correlation = products / (squares + 1e-300)
    # Kendall's correction of the estimate's bias.
    correlation = clip(correlation + (1 + 3 * correlation) / count, 0.0, 1.0)
    for t in range(count):
        change = means[t + WEEKS] - means[t] - drift
        left += (change - correlation * before) ** 2 if t else 0.0
        before = change
    return drift / WEEKS, correlation, left / (2 * (count - 2))


cdef bint fit_harmonics(
    const double* means, Py_ssize_t n, int64_t first, double* pattern
) noexcept nogil:
    """means[0] is of the week `first`. Returns whether there is a pattern."""
    cdef double[WEEKS] sums, counts
    cdef double[N_HARMONICS + 1] real, imaginary, ratios
    cdef double slope, correlation, noise, dilution = 0.0, largest = 0.0, total = 0.0
    cdef double kept, a, b
    cdef Py_ssize_t n_harmonics = N_HARMONICS, t, week, k, j
    slope, correlation, noise = measure_noise(means, n)
    for week in range(WEEKS):
        sums[week] = counts[week] = 0.0
    for t in range(1, n):
        week = floor_mod(first + t, WEEKS)
        sums[week] += means[t] - correlation * means[t - 1] - (1 - correlation) * slope * t
        counts[week] += 1
    for week in range(WEEKS):
        sums[week], dilution = sums[week] / counts[week], dilution + 1 / counts[week]
    for k in range(1, N_HARMONICS + 1):
        real[k] = imaginary[k] = 0.0
        for week in range(WEEKS):
            real[k] += sums[week] * COSINES[k * week % WEEKS]
            imaginary[k] -= sums[week] * SINES[k * week % WEEKS]
        ratios[k] = (real[k] ** 2 + imaginary[k] ** 2) / (noise * dilution + 1e-24)
        largest, total = max(largest, ratios[k]), total + ratios[k]
        # Before each week has come twice, only a smooth pattern can be told from accidents.
        if n <= 2 * WEEKS and k >= POOLED:
            n_harmonics = k
            break
    if largest < CLEAR_F and total < CLEAR_MEAN_F * N_HARMONICS:
        return False
    for k in range(1, n_harmonics + 1):
        total = 0.0
        for j in range(max(k - POOLED, 1), min(k + POOLED, N_HARMONICS) + 1):
            total += min(ratios[j], CLEAR_F) / (2 * POOLED + 1)
        kept = max(1 - LEAST_F / (ratios[k] + 1e-300), 0.0) if k <= POOLED or (
            ratios[k] > CLEAR_F
        ) else max(1 - LEAST_POOLED_F / (total + 1e-300), 0.0)
        # Dividing by the filter's response, a + ib, undoes it.
        a, b = 1 - correlation * COSINES[k], correlation * SINES[k]
        kept *= 2 / (WEEKS * (a * a + b * b))
        a, b = kept * (real[k] * a + imaginary[k] * b), kept * (imaginary[k] * a - real[k] * b)
        for week in range(WEEKS):
            pattern[week] += a * COSINES[k * week % WEEKS] - b * SINES[k * week % WEEKS]
    return True


cdef int learn_year(
    Preparation* preparation, const Prepared* prepared, const double* z, Workspace workspace
) except -1 nogil:
    cdef Py_ssize_t n = prepared.rows.n, n_filled = 0, week, t
    cdef int64_t first = <int64_t>floor(place_in_year(preparation, prepared, 0))
    cdef int64_t n_weeks = <int64_t>floor(place_in_year(preparation, prepared, n - 1)) - first + 1
    if preparation.traits.days_per_step == 0 or not FEWEST_WEEKS <= n_weeks <= MOST_WEEKS:
        return 0
    cdef void* mark = workspace.mark()
    cdef double* means = workspace.take(n_weeks)
    cdef double* counts = workspace.take(n_weeks)
    cdef double last = 0.0
    for t in range(n):
        week = <int64_t>floor(place_in_year(preparation, prepared, t)) - first
        if 0 <= week < n_weeks and not isnan(z[t]):
            # With the level shifts, which may be the pattern's own steps.
            means[week] += z[t] + prepared.shifts[t]
            counts[week] += 1
    for week in range(n_weeks):
        n_filled += counts[week] > 0
        last = means[week] = means[week] / counts[week] if counts[week] else last
        for t in range(week if n_filled == 1 and counts[week] else 0):
            means[t] = last
    if n_filled > 0.9 * n_weeks and fit_harmonics(means, n_weeks, first, preparation.year):
        preparation.year_length = WEEKS
    workspace.release(mark)
    return 0
