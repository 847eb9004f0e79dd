"""Fits the ARMA models of arma_lanes.pxd side by side, by Gauss-Newton steps that resist outliers.

Each lane has four free coefficients: the constant, AR, MA, and the seasonal MA or else the slope.
Their normal priors count in units of the noise, so they give way as the fit becomes exact. Large
disturbances get Huber's weights.
"""

from libc.math cimport INFINITY
from libc.string cimport memset

from arma_lanes cimport (
    AR, CENTER, CONSTANT, FADING, MA, SEASONAL_MA, SLOPE, Arma, Forms, if_known, load_forms, where,
)
from auto_types cimport Prepared
from fuzzyts._kernels._arma_run cimport DIFFERENCE, arma_state_size, run_arma, start_arma
from fuzzyts._kernels._runtime cimport Workspace
from simd cimport LANES, splat, vabs, vec, vfma, vload, vmax, vmin, vstore

cdef enum:
    N_FREE = 4
    N_STEPS = 5
    # The priors alone cannot tell an outlier from a poor fit, so the first steps weigh all alike.
    PLAIN_STEPS = 2
    # The loss is nearly quadratic with this many rows, so a step of each kind can be saved.
    MANY_ROWS = 300
    # With gaps, the drift that bridges them and the mean of the differences depend on each other.
    CENTERING_ROUNDS = 3

# In mean absolute disturbances.
cdef double OUTLIER_LIMIT = 1.6
# The standard deviation of a normal variable, in mean absolute values.
cdef double NORMAL_SPREAD = 1.25
cdef double LARGEST_AR = 0.98
cdef double LARGEST_MA = 0.99
cdef double LONGEST_MOVE = 0.3
cdef double LARGEST_DOUBT = 2.0
# A prior this heavy holds a coefficient in place.
cdef double PINNED = 1e100


ctypedef struct Normal:
    vec[N_FREE][N_FREE] matrix  # the lower triangle
    vec[N_FREE] gradient
    vec noise


cdef inline void add_up(
    const Arma* arma, Py_ssize_t lane, bint has_season, const vec* free, vec limit,
    const Prepared* prepared, const double* deviations, double* phases, Normal* normal,
) noexcept nogil:
    """The normal equations. `phases` holds each phase's last disturbance and its derivatives."""
    cdef Forms forms = load_forms(arma, lane)
    cdef vec zero = splat(0.0), one = splat(1.0), last = zero, filtered = zero, count = zero
    cdef vec slope = forms.timed * free[3], seasonal_ma = forms.seasonal * free[3]
    cdef vec[N_FREE] slopes, jacobian, gradient
    cdef vec[N_FREE][N_FREE] matrix
    cdef vec noise = zero, deviation, known, time, error, weight, echo
    cdef double* past
    cdef double per_step = 1 / arma.time_unit
    cdef Py_ssize_t t, i, j
    for i in range(N_FREE):
        slopes[i] = gradient[i] = zero
        for j in range(N_FREE):
            matrix[i][j] = zero
    for t in range(prepared.rows.n):
        if not prepared.rows.observed[t]:
            continue
        deviation = vload(deviations + t * arma.width + lane)
        known, deviation = if_known(deviation, one, zero), if_known(deviation, deviation, zero)
        time = splat((prepared.steps[t] - arma.time_origin) * per_step)
        slopes[0] = known * (one - free[2] * slopes[0])
        slopes[1] = known * (last - free[2] * slopes[1])
        slopes[2] = known * (filtered - free[2] * slopes[2])
        slopes[3] = known * (forms.timed * time - free[2] * slopes[3])
        error = deviation - vfma(free[1], last, vfma(slope, time, free[0]))
        filtered = error = known * (error - free[2] * filtered)
        last = deviation
        for i in range(N_FREE):
            jacobian[i] = slopes[i]
        if has_season:
            past = phases + (N_FREE + 1) * LANES * prepared.phases[arma.season][t]
            echo = known * vload(past + N_FREE * LANES)
            error = error - seasonal_ma * echo
            jacobian[3] = vfma(forms.seasonal, echo, jacobian[3])
            for i in range(N_FREE):
                jacobian[i] = jacobian[i] - known * seasonal_ma * vload(past + i * LANES)
                vstore(past + i * LANES, jacobian[i])
            vstore(past + N_FREE * LANES, error)
        noise, count = noise + vabs(error), count + known
        weight = vmin(limit / vabs(error), one)
        for i in range(N_FREE):
            echo = weight * jacobian[i]
            gradient[i] = vfma(echo, error, gradient[i])
            for j in range(i + 1):
                matrix[i][j] = vfma(echo, jacobian[j], matrix[i][j])
    normal.noise = noise / vmax(count, one)
    for i in range(N_FREE):
        normal.gradient[i] = gradient[i]
        for j in range(i + 1):
            normal.matrix[i][j] = matrix[i][j]


cdef void solve(Normal* normal) noexcept nogil:
    """By an LDL factoring, in place: the gradient becomes the step."""
    cdef vec ratio
    cdef Py_ssize_t pivot, i, j
    for pivot in range(N_FREE):
        normal.matrix[pivot][pivot] = vmax(normal.matrix[pivot][pivot], splat(1e-200))
        for i in range(pivot + 1, N_FREE):
            ratio = normal.matrix[i][pivot] / normal.matrix[pivot][pivot]
            normal.gradient[i] = normal.gradient[i] - ratio * normal.gradient[pivot]
            for j in range(pivot + 1, i + 1):
                normal.matrix[i][j] = normal.matrix[i][j] - ratio * normal.matrix[j][pivot]
    for pivot in range(N_FREE - 1, -1, -1):
        for i in range(pivot + 1, N_FREE):
            ratio = normal.matrix[i][pivot] * normal.gradient[i]
            normal.gradient[pivot] = normal.gradient[pivot] - ratio
        normal.gradient[pivot] = normal.gradient[pivot] / normal.matrix[pivot][pivot]


cdef inline vec within(vec x, double size) noexcept nogil:
    return vmin(vmax(x, splat(-size)), splat(size))


cdef vec drift_doubt(const Arma* arma, Py_ssize_t lane, vec noise, Py_ssize_t n) noexcept nogil:
    """One over the squared t statistic of the trend, were the series a random walk."""
    cdef Forms forms = load_forms(arma, lane)
    cdef const double* coefficients = arma.coefficients + lane
    cdef vec drift = vload(coefficients + CENTER * arma.width)
    drift = where(forms.seasonal, drift / splat(arma.m), drift)
    drift = where(
        forms.timed, vload(coefficients + SLOPE * arma.width) / splat(arma.time_unit), drift
    )
    return vmin(noise * noise / vfma(splat(n) * drift, drift, splat(1e-200)), splat(LARGEST_DOUBT))


cdef int fit_lanes(
    Arma* arma, Py_ssize_t lane, const double* priors, const Prepared* prepared,
    const double* deviations, Workspace workspace,
) except -1 nogil:
    cdef Py_ssize_t width = arma.width, saved = 2 * (prepared.rows.n > MANY_ROWS), turn, i
    cdef bint has_season = lane < arma.seasonal_width
    cdef Py_ssize_t phases_size = (N_FREE + 1) * LANES * arma.m * has_season
    cdef double* phases = workspace.take(phases_size)
    cdef double* coefficients = arma.coefficients + lane
    cdef Forms forms = load_forms(arma, lane)
    cdef vec zero = splat(0.0), limit = splat(INFINITY), weight, spread
    cdef vec[N_FREE] free, means
    cdef Normal normal
    free[0] = means[0] = zero
    for i in range(1, N_FREE):
        free[i] = means[i] = vload(coefficients + (AR + i - 1) * width)
    for turn in range(N_STEPS - saved):
        if has_season:
            memset(phases, 0, phases_size * sizeof(double))
            add_up(arma, lane, True, free, limit, prepared, deviations, phases, &normal)
        else:
            add_up(arma, lane, False, free, limit, prepared, deviations, phases, &normal)
        for i in range(N_FREE):
            spread = vload(priors + i * width + lane)
            weight = splat(NORMAL_SPREAD) * normal.noise / spread
            if i == 0:
                weight = where(spread, zero, splat(PINNED))
            elif i == 3:
                weight = where(forms.seasonal, weight * weight, splat(1.0) - forms.timed)
            else:
                weight = weight * weight
            normal.matrix[i][i] = vfma(normal.matrix[i][i], splat(1 + 1e-10), weight)
            normal.gradient[i] = vfma(weight, means[i] - free[i], normal.gradient[i])
        solve(&normal)
        free[0] = free[0] + normal.gradient[0]
        free[1] = within(free[1] + within(normal.gradient[1], LONGEST_MOVE), LARGEST_AR)
        free[2] = within(free[2] + within(normal.gradient[2], LONGEST_MOVE), LARGEST_MA)
        weight = within(free[3] + within(normal.gradient[3], LONGEST_MOVE), LARGEST_MA)
        free[3] = where(forms.seasonal, weight, free[3] + normal.gradient[3])
        if turn + 1 + saved // 2 >= PLAIN_STEPS:
            limit = splat(OUTLIER_LIMIT) * normal.noise + splat(1e-200)
        workspace.tick(200.0 * prepared.rows.n)
    vstore(coefficients + CONSTANT * width, where(vload(priors + lane), free[0], zero))
    vstore(coefficients + SLOPE * width, forms.timed * free[3])
    vstore(coefficients + AR * width, free[1])
    vstore(coefficients + MA * width, free[2])
    vstore(coefficients + SEASONAL_MA * width, forms.seasonal * free[3])
    vstore(coefficients + FADING * width, drift_doubt(arma, lane, normal.noise, prepared.rows.n))
    return 0


cdef void recenter(
    Arma* arma, Py_ssize_t lane, const double* priors, double n_gaps, Py_ssize_t n,
    double* deviations,
) noexcept nogil:
    cdef vec zero = splat(0.0), total = zero, count = splat(n_gaps + 1e-300), deviation
    cdef double* center = arma.coefficients + CENTER * arma.width + lane
    cdef Py_ssize_t t
    deviations += lane
    count = where(load_forms(arma, lane).differenced, count, splat(1e-300))
    for t in range(n):
        deviation = vload(deviations + t * arma.width)
        total = total + if_known(deviation, deviation, zero)
        count = count + if_known(deviation, splat(1.0), zero)
    total = vload(priors + HAS_CONSTANT * arma.width + lane) * total / count
    vstore(center, vload(center) + total)
    for t in range(n):
        vstore(deviations + t * arma.width, vload(deviations + t * arma.width) - total)


cdef int fit_arma(
    Arma* arma, Py_ssize_t n_lanes, const double* priors, const Prepared* prepared,
    Workspace workspace,
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Py_ssize_t n = prepared.rows.n, n_gaps = 0, lane, t, _
    cdef double* state = workspace.take(arma_state_size(arma))
    cdef double* deviations = workspace.take(n, arma.width)
    for t in range(n):
        n_gaps += not (prepared.rows.observed[t] or prepared.closed[t])
    for _ in range(CENTERING_ROUNDS if 50 * n_gaps > n else 1):
        start_arma(arma, state)
        run_arma(arma, n_lanes, DIFFERENCE, state, prepared, deviations, workspace)
        for lane from 0 <= lane < n_lanes by LANES:
            recenter(arma, lane, priors, n_gaps, n, deviations)
    for lane from 0 <= lane < n_lanes by LANES:
        fit_lanes(arma, lane, priors, prepared, deviations, workspace)
    workspace.release(mark)
    return 0
