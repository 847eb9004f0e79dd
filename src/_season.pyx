"""Seasonal effects that are shrunk by how little evidence there is for them.

The series less its trend is averaged by phase, with less weight on old cycles and on outliers.
The F ratio, the effects' variance over what noise alone would give them, is the seasonality test,
and the James-Stein factor 1 - 1/F applies it gradually. Every array by phase has m values. A NaN in
the series is a value that is not learnt from.
"""

from libc.math cimport INFINITY, NAN, exp, fabs, isnan, sqrt
from libc.string cimport memcpy, memset

from fuzzyts._kernels._runtime cimport Workspace, require

cdef enum:
    ROBUST_PASSES = 3
    # Long seasons are split by scale until the smoother spans this fraction of the season.
    COARSEST_SHARE = 12
    LONGEST_CYCLE = 400
    # With this many cycles, the data can say how fast the pattern changes.
    CYCLES_TO_CHOOSE = 14
    N_DISCOUNTS = 3

cdef double[N_DISCOUNTS] CYCLE_DISCOUNTS = [0.8, 0.92, 0.98]
# In mean absolute deviations.
cdef double OUTLIER_LIMIT = 1.9
cdef double CYCLE_MARGIN = 0.1
cdef double FEW_REPEATS = 10.0
# The F ratio under which an effect is dropped.
cdef double LEAST_F = 1.2


cdef Py_ssize_t detrend(const double* z, Py_ssize_t n, Py_ssize_t m, double* rest) noexcept nogil:
    """Fills rest[skip:n - skip], and returns skip."""
    cdef Py_ssize_t half = m // 2, t
    cdef double total = 0.0, ends
    if n < 3 * m:
        # A moving average would cost one of very few cycles, so take out a straight line.
        for t in range(m, n):
            total += z[t] - z[t - m]
        for t in range(n):
            rest[t] = z[t] - z[0] - t * total / (m * (n - m))
        return 0
    for t in range(2 * half):
        total += z[t] - z[0]
    for t in range(half, n - half):
        total += z[t + half] - z[0]
        ends = 0.0 if m % 2 else 0.5 * ((z[t - half] - z[0]) + (z[t + half] - z[0]))
        rest[t] = z[t] - z[0] - (total - ends) / m
        total -= z[t - half] - z[0]
    return half


cdef bint bridge_gaps(const double* z, Py_ssize_t n, Py_ssize_t m, double* whole) noexcept nogil:
    """For the trend's sake, a gap takes the value of a season before or after, or the last one."""
    cdef double last = NAN
    cdef Py_ssize_t t
    for t in range(n - 1, -1, -1):
        last = last if isnan(z[t]) else z[t]
    for t in range(n):
        if not isnan(z[t]):
            last = z[t]
        elif t >= m:
            last = whole[t - m]
        elif t + m < n and not isnan(z[t + m]):
            last = z[t + m]
        whole[t] = last
    return not isnan(last)


cdef double choose_discount(
    const double* rest, Py_ssize_t first, Py_ssize_t stop, Py_ssize_t m
) noexcept nogil:
    """The one with which the means by phase have best foretold each next cycle."""
    cdef double[N_DISCOUNTS] errors, means, masses
    cdef Py_ssize_t best = 0, start, t, i
    memset(errors, 0, sizeof(errors))
    for start in range(first, first + m):
        memset(means, 0, sizeof(means))
        memset(masses, 0, sizeof(masses))
        for t from start <= t < stop by m:
            for i in range(0 if isnan(rest[t]) else N_DISCOUNTS):
                errors[i] += t * fabs(rest[t] - means[i])
                masses[i] = CYCLE_DISCOUNTS[i] * masses[i] + 1
                means[i] += (rest[t] - means[i]) / masses[i]
    for i in range(N_DISCOUNTS):
        best = i if errors[i] < (1 - 1e-6) * errors[best] else best
    return CYCLE_DISCOUNTS[best]


cdef double average_by_phase(
    const double* rest, Py_ssize_t first, Py_ssize_t stop, Py_ssize_t m, double discount,
    double* means, Workspace workspace,
) except? -1 nogil:
    """Returns the variance that noise gives each mean."""
    cdef double limit = INFINITY, deviations = 0.0, squares = 0.0, dilution = 0.0
    cdef double recency, weight, total, mass, mass_squared, gap
    cdef Py_ssize_t count = 0, n_phases = 0, phase, last, t, _
    for _ in range(ROBUST_PASSES):
        deviations = squares = dilution = 0.0
        count = n_phases = 0
        for last in range(stop - m, stop):
            phase = last % m
            recency, total, mass, mass_squared = 1.0, 0.0, 0.0, 0.0
            for t from last >= t >= first by m:
                if not isnan(rest[t]):
                    gap = fabs(rest[t] - means[phase])
                    weight = recency * limit / gap if gap > limit else recency
                    total += weight * rest[t]
                    mass += weight
                    mass_squared += weight * weight
                    recency = discount * recency if recency > 1e-30 else 0.0
            if mass == 0:
                continue
            means[phase], n_phases = total / mass, n_phases + 1
            dilution += mass_squared / (mass * mass * m)
            for t from last >= t >= first by m:
                if not isnan(rest[t]):
                    gap, count = fabs(rest[t] - means[phase]), count + 1
                    deviations += gap
                    squares += gap * min(gap, limit)
        workspace.tick(20.0 * (stop - first))
        if deviations == 0:
            break
        limit = OUTLIER_LIMIT * deviations / count
    return dilution * squares / (count - n_phases) if count > n_phases else INFINITY


cdef int fill_unseen_phases(
    const double* rest, Py_ssize_t first, Py_ssize_t stop, Py_ssize_t m, double* means,
    Workspace workspace,
) except -1 nogil:
    """A phase without a value lies on the line between the nearest that have one."""
    cdef double* counts = workspace.take(m)
    cdef Py_ssize_t last = -1, i, t
    for i in range(first, first + m):
        t = i
        while t < stop and isnan(rest[t]):
            t += m
        counts[i % m] = t < stop
    for i in range(2 * m):
        if counts[i % m]:
            for t in range(last + 1, i if last >= 0 else 0):
                means[t % m] = (means[last % m] * (i - t) + means[i % m] * (t - last)) / (i - last)
            last = i
    return 0


cdef double split_off_detail(
    double* smooth, double* detail, Py_ssize_t m, Py_ssize_t step
) noexcept nogil:
    """Moves what a circular [1, 2, 1] filter removes to `detail`; returns its sum of squares."""
    cdef double energy = 0.0
    cdef Py_ssize_t i
    for i in range(m):
        detail[i] = 0.5 * smooth[i] - 0.25 * (smooth[(i + step) % m] + smooth[(i + m - step) % m])
    for i in range(m):
        smooth[i] -= detail[i]
        energy += detail[i] * detail[i]
    return energy


cdef inline double kept_share(double energy, double noise) noexcept nogil:
    return 1.0 - LEAST_F * noise / energy if energy > LEAST_F * noise else 0.0


cdef double center(double* values, Py_ssize_t m) noexcept nogil:
    """Returns the sum of squares that is left."""
    cdef double mean = 0.0, energy = 0.0
    cdef Py_ssize_t i
    for i in range(m):
        mean += values[i] / m
    for i in range(m):
        values[i] -= mean
        energy += values[i] * values[i]
    return energy


cdef int shrink(
    double* effects, Py_ssize_t m, double variance, Workspace workspace
) except -1 nogil:
    """Each scale on its own, so that a smooth pattern keeps its size and loses its jitter."""
    cdef double* smooth = workspace.take(3, m)
    cdef double* detail = smooth + m
    # What the filters leave of an impulse is the share of the noise that each scale gets.
    cdef double* impulse = detail + m
    cdef double noise, share
    cdef Py_ssize_t step = 1, i
    memcpy(smooth, effects, m * sizeof(double))
    memset(effects, 0, m * sizeof(double))
    impulse[0] = 1.0
    while step * COARSEST_SHARE <= m:
        noise = m * variance * split_off_detail(impulse, detail, m, step)
        share = kept_share(split_off_detail(smooth, detail, m, step), noise)
        for i in range(m):
            effects[i] += share * detail[i]
        step *= 2
    share = kept_share(center(smooth, m), m * variance * center(impulse, m))
    for i in range(m):
        effects[i] += share * smooth[i]
    return 0


cdef double seasonal_effects(
    const double* z, Py_ssize_t n, Py_ssize_t m, double* effects, Workspace workspace
) except? -1 nogil:
    return discounted_effects(z, n, m, False, effects, workspace)


cdef double discounted_effects(
    const double* z, Py_ssize_t n, Py_ssize_t m, bint adaptive, double* effects, Workspace workspace
) except? -1 nogil:
    memset(effects, 0, m * sizeof(double))
    if m == 1 or n < m + max(3, m // 4):
        return 0.0
    cdef void* mark = workspace.mark()
    cdef double* rest = workspace.take(2, n)
    if not bridge_gaps(z, n, m, rest + n):
        workspace.release(mark)
        return 0.0
    cdef Py_ssize_t skip = detrend(rest + n, n, m, rest), t
    for t in range(n):
        rest[t] = NAN if isnan(z[t]) else rest[t]
    cdef double discount = CYCLE_DISCOUNTS[0]
    if adaptive and n >= CYCLES_TO_CHOOSE * m:
        discount = choose_discount(rest, skip, n - skip, m)
    cdef double variance = average_by_phase(rest, skip, n - skip, m, discount, effects, workspace)
    fill_unseen_phases(rest, skip, n - skip, m, effects, workspace)
    cdef double energy = center(effects, m)
    if adaptive and n < 2 * m and variance > 0:
        # The noise is known only from the few phases that came twice, which may agree by chance.
        variance *= 1 + (FEW_REPEATS / (n - m)) ** 2 * (2.0 * m - n) / m
    shrink(effects, m, variance, workspace)
    workspace.release(mark)
    return energy / ((m - 1) * variance) if variance > 0 else (INFINITY if energy > 0 else 0.0)


cdef double change_variance(const double* y, Py_ssize_t n, Py_ssize_t lag) noexcept nogil:
    cdef double total = 0.0, squares = 0.0, change
    cdef Py_ssize_t t
    for t in range(lag, n):
        # Measured from the first change, a steady trend leaves nothing to cancel.
        change = y[t] - y[t - lag] - (y[lag] - y[0])
        total += change
        squares += change * change
    return (squares - total * (total / (n - lag))) / (n - lag - 1)


cdef Py_ssize_t evident_cycle(const double* y, Py_ssize_t n, Workspace workspace) except -1 nogil:
    # Without a cycle, changes vary more the longer they span. A cycle's own lag breaks that rule.
    cdef Py_ssize_t best = 1, lag
    if n < 9:
        return 1
    cdef double steps = change_variance(y, n, 1), least = steps, variance
    if steps <= 1e-20 * (y[n - 1] * y[n - 1] + y[0] * y[0]):
        return 1
    for lag in range(2, min(n // 3, <Py_ssize_t>LONGEST_CYCLE) + 1):
        variance = max(change_variance(y, n, lag), 1e-12 * steps)
        # The first margin is six standard errors under white noise, and more than an outlier near
        # the end can gain. The second one keeps a multiple of the cycle from taking its place.
        if variance < steps * min(0.4, exp(-6.0 / sqrt(n - lag))) and variance < 0.6 * least:
            best, least = lag, variance
        workspace.tick(4.0 * n)
    return best


cdef Py_ssize_t nearest_cycle(const double* y, Py_ssize_t n, Py_ssize_t m) noexcept nogil:
    cdef Py_ssize_t best = m, lag
    if m < 12 or n < 6 * m:
        return m
    y, n = y + n - 6 * m, 6 * m
    cdef double least = CYCLE_MARGIN * change_variance(y, n, m), variance
    for lag in range(m - 2, m + 3):
        variance = change_variance(y, n, lag)
        if variance < least and variance < change_variance(y, n, 1):
            best, least = lag, variance
    return best


def find_effects(const double[::1] z not None, double[::1] effects not None):
    """Fills `effects`, as long as the season, and returns the F ratio."""
    require(z.shape[0] > 0 and effects.shape[0] > 0)
    cdef Workspace workspace = Workspace()
    cdef double ratio
    with nogil:
        ratio = seasonal_effects(&z[0], z.shape[0], effects.shape[0], &effects[0], workspace)
    return ratio
