"""The disturbance recursion of recurrent type-1 fuzzy functions, for one model.

A cluster's terms are [1, u, log u, u^2, y lags, regressors, e lags]. The forecast weights each
cluster's regression by its membership u, so all but the e lags is one dot product:

row    (n_known_terms, n_clusters)   each term times its cluster's membership; row[0] is u itself
coef   (n_terms, n_clusters)         in the same order, with the e lags last
state  (value_depth + error_depth,)  the last values, then the last disturbances, oldest first
"""

cimport cython
from libc.math cimport fabs, isnan, log
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from fuzzyts._kernels._fcm cimport memberships, point_memberships
from fuzzyts._kernels._runtime cimport Workspace, require
from simd cimport LANES, padded, splat, vabs, vec, vload, vmax, vstore
from vecmath cimport vlog2

import numpy as np

cdef enum:
    SPARE_ROWS = 8
    ROWS_AT_ONCE = 256
    LONGEST_EXACT_TEST = 400

cdef double MEMBERSHIP_FLOOR = 1e-12
cdef double LARGEST_GAIN = 0.99


cdef inline void fill_row(
    const Model* model, const double* y, const double* x, double* row, double* point
) noexcept nogil:
    """The row that forecasts y[0], for several clusters. `point` has room for its lag vector."""
    cdef Py_ssize_t c = model.n_clusters, i, j
    cdef double* inputs = row + n_membership_terms(model) * c
    cdef double u
    for i in range(model.n_lags):
        point[i] = y[-model.lags[i]]
    if model.n_lags == 0:
        point[0] = y[-value_depth(model)]
    point_memberships(point, model.centers, c, max(model.n_lags, 1), model.m, row)
    for j in range(c):
        u = row[j]
        row[c + j] = u * u
        row[2 * c + j] = u * log(max(u, MEMBERSHIP_FLOOR))
        row[3 * c + j] = u * u * u
    for j in range(c):
        for i in range(model.n_lags):
            inputs[i * c + j] = row[j] * point[i]
        for i in range(model.n_regressors):
            inputs[(model.n_lags + i) * c + j] = row[j] * x[i]


cdef inline double plain_forecast(
    const Model* model, const double* y, const double* errors, const double* x
) noexcept nogil:
    """One cluster is an ARMA, and needs no row."""
    cdef const double* coef = model.coef + 1
    cdef double total = model.coef[0]
    cdef Py_ssize_t i
    for i in range(model.n_lags):
        total += y[-model.lags[i]] * coef[i]
    for i in range(model.n_regressors):
        total += x[i] * coef[model.n_lags + i]
    for i in range(model.n_ma):
        total += errors[-model.ma_lags[i]] * coef[model.n_lags + model.n_regressors + i]
    return total


cdef inline double forecast(
    const Model* model, const double* y, const double* errors, const double* x, double* scratch
) noexcept nogil:
    """Equations 5 and 6 of Tak (2020)."""
    cdef Py_ssize_t c = model.n_clusters, width = n_known_terms(model) * c, i, j
    cdef double total = 0.0, gain
    if c == 1:
        return plain_forecast(model, y, errors, x)
    fill_row(model, y, x, scratch, scratch + width)
    for i in range(width):
        total += scratch[i] * model.coef[i]
    for i in range(model.n_ma):
        gain = 0.0
        for j in range(c):
            gain += scratch[j] * model.coef[width + i * c + j]
        total += gain * errors[-model.ma_lags[i]]
    return total


cdef inline Py_ssize_t scratch_size(const Model* model) noexcept nogil:
    return n_terms(model) * model.n_clusters + model.n_lags + 1


cdef inline const double* regressors_at(
    const Model* model, const double* X, Py_ssize_t t
) noexcept nogil:
    return X + t * model.n_regressors if X != NULL else NULL


cdef inline void scale_into(double* target, const double* u, Py_ssize_t c, vec by) noexcept nogil:
    """target[:c] = u[:c] * by. Up to a vector more is read, and overwritten."""
    cdef Py_ssize_t group
    for group in range(padded(c) // LANES):
        vstore(target + group * LANES, vload(u + group * LANES) * by)


cdef int fill_rows(
    const Model* model, const double* y, const double* X, Py_ssize_t n, double* rows,
    Workspace workspace,
) except -1 nogil:
    """`fill_row` for y[0:n] and several clusters, in whole vectors, so it writes past the end."""
    cdef Py_ssize_t c = model.n_clusters, n_lags = model.n_lags, size = padded(n * c) + LANES, t, i
    cdef Py_ssize_t n_features = max(n_lags, 1)
    cdef void* mark = workspace.mark()
    cdef double* points = workspace.take(n, n_features)
    cdef double* own_terms = workspace.take(4, size)
    cdef vec u, log_u
    for i in range(n_features):
        for t in range(n):
            points[t * n_features + i] = y[t - (model.lags[i] if n_lags else 1)]
    memberships(points, n, n_features, model.centers, c, model.m, own_terms, workspace)
    for t in range(padded(n * c) // LANES):
        u = vload(own_terms + t * LANES)
        log_u = vlog2(vmax(u, splat(MEMBERSHIP_FLOOR))) * splat(log(2.0))
        vstore(own_terms + size + t * LANES, u * u)
        vstore(own_terms + 2 * size + t * LANES, u * log_u)
        vstore(own_terms + 3 * size + t * LANES, u * u * u)
    for t in range(n):
        for i in range(4):
            scale_into(rows + i * c, own_terms + i * size + t * c, c, splat(1.0))
        rows += 4 * c
        for i in range(n_lags):
            scale_into(rows + i * c, own_terms + t * c, c, splat(points[t * n_lags + i]))
        rows += n_lags * c
        for i in range(model.n_regressors):
            scale_into(rows + i * c, own_terms + t * c, c, splat(X[t * model.n_regressors + i]))
        rows += model.n_regressors * c
    workspace.release(mark)
    return 0


cdef inline void fill_plain_rows(
    const Model* model, const double* y, const double* X, Py_ssize_t n, double* rows
) noexcept nogil:
    cdef Py_ssize_t width = n_known_terms(model), t, i
    for t in range(n):
        rows[t * width] = 1.0
    for i in range(model.n_lags):
        for t in range(n):
            rows[t * width + 1 + i] = y[t - model.lags[i]]
    for i in range(model.n_regressors):
        for t in range(n):
            rows[t * width + 1 + model.n_lags + i] = X[t * model.n_regressors + i]


cdef int build_design(
    const Model* model, const double* y, const double* X, Py_ssize_t n, Design* design,
    Workspace workspace,
) except -1 nogil:
    cdef Py_ssize_t depth = value_depth(model), t = depth, count
    design.n_rows = n - depth
    design.width = n_known_terms(model) * model.n_clusters
    design.targets = y + depth
    cdef double* rows = workspace.take(design.n_rows + SPARE_ROWS, design.width)
    design.rows = rows
    while t < n:
        count = min(<Py_ssize_t>ROWS_AT_ONCE, n - t)
        if model.n_clusters == 1:
            fill_plain_rows(model, y + t, regressors_at(model, X, t), count, rows)
        else:
            fill_rows(model, y + t, regressors_at(model, X, t), count, rows, workspace)
        workspace.tick(10.0 * count * design.width)
        t, rows = t + count, rows + count * design.width
    memset(rows, 0, LANES * sizeof(double))
    return 0


cdef int run_observed(
    const Model* model, const double* y, double* errors, const double* X, Py_ssize_t n,
    double* forecasts, Workspace workspace,
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef double* scratch = workspace.take(scratch_size(model))
    cdef Py_ssize_t depth = value_depth(model), t
    for t in range(n):
        if depth and isnan(y[t - depth]):
            forecasts[t], errors[t] = y[t - depth], 0.0
            continue
        forecasts[t] = forecast(model, y + t, errors + t, regressors_at(model, X, t), scratch)
        errors[t] = y[t] - forecasts[t]
        if t % 64 == 0:
            workspace.tick(640.0 * scratch_size(model))
    workspace.release(mark)
    return 0


cdef int run_simulated(
    const Model* model, double* y, const double* errors, const double* X, Py_ssize_t n,
    Workspace workspace,
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef double* scratch = workspace.take(scratch_size(model))
    cdef Py_ssize_t t
    for t in range(n):
        y[t] = forecast(model, y + t, errors + t, regressors_at(model, X, t), scratch) + errors[t]
        if t % 64 == 0:
            workspace.tick(640.0 * scratch_size(model))
    workspace.release(mark)
    return 0


cdef bint has_stable_roots(
    const Model* model, const double* ma, Py_ssize_t stride, double factor
) noexcept nogil:
    """The Schur-Cohn test of 1 + factor * ma(B), for one cluster."""
    cdef double a[LONGEST_EXACT_TEST + 1]
    cdef Py_ssize_t order = error_depth(model), i
    cdef double reflection, near, far
    memset(a, 0, (order + 1) * sizeof(double))
    for i in range(model.n_ma):
        a[model.ma_lags[i]] = factor * ma[i * stride]
    while order > 0:
        reflection = a[order]
        if not fabs(reflection) <= LARGEST_GAIN:
            return False
        for i in range(1, order // 2 + 1):
            near, far = a[i], a[order - i]
            a[i] = (near - reflection * far) / (1.0 - reflection * reflection)
            a[order - i] = (far - reflection * near) / (1.0 - reflection * reflection)
        order -= 1
    return True


cdef void make_invertible(const Model* model, double* coef, Py_ssize_t stride) noexcept nogil:
    # Stable clusters can still blow up as the memberships switch between them. If each cluster's
    # absolute coefficients sum to under 1, so do those of every mix, and disturbances die out.
    # One cluster never switches, so it may use the whole invertible region.
    cdef Py_ssize_t c = model.n_clusters, i, j, _
    cdef bint exact = c == 1 and model.n_ma > 1 and error_depth(model) <= LONGEST_EXACT_TEST
    cdef double gain, factor, step
    cdef double* ma
    for j in range(c):
        ma = coef + (n_known_terms(model) * c + j) * stride
        gain = 0.0
        for i in range(model.n_ma):
            gain += fabs(ma[i * c * stride])
        if gain <= LARGEST_GAIN or (exact and has_stable_roots(model, ma, stride, 1.0)):
            continue
        factor = LARGEST_GAIN / gain
        step = 1.0 - factor
        for _ in range(12 * exact):
            step /= 2.0
            if has_stable_roots(model, ma, stride, factor + step):
                factor += step
        for i in range(model.n_ma):
            ma[i * c * stride] *= factor


cdef void make_all_invertible(
    const Model* model, double* coef, Py_ssize_t n_agents, Py_ssize_t stride
) noexcept nogil:
    cdef Py_ssize_t c = model.n_clusters, step = c * stride, i, j, group
    cdef double* ma
    cdef vec gain, factor
    if c == 1:
        for i in range(n_agents):
            make_invertible(model, coef + i, stride)
        return
    for j in range(c if model.n_ma else 0):
        for group in range(padded(n_agents) // LANES):
            ma = coef + (n_known_terms(model) * c + j) * stride + group * LANES
            gain = splat(0.0)
            for i in range(model.n_ma):
                gain = gain + vabs(vload(ma + i * step))
            factor = splat(LARGEST_GAIN) / vmax(gain, splat(LARGEST_GAIN))
            for i in range(model.n_ma):
                vstore(ma + i * step, vload(ma + i * step) * factor)


cdef bint ascending(const int64_t[::1] lags) noexcept:
    cdef Py_ssize_t i
    for i in range(lags.shape[0]):
        if not (lags[i - 1] if i else 0) < lags[i] < 2147483647:
            return False
    return True


@cython.final
cdef class Recursion:
    """A checked view of a model's arrays. Its coefficients are in standard units, (y - offset) /
    scale, and the searches write into them."""

    def __cinit__(
        self, const int64_t[::1] lags not None, const int64_t[::1] ma_lags not None,
        Py_ssize_t n_regressors, const double[:, ::1] centers not None, double m,
        const double[:, ::1] coef not None,
    ):
        require(ascending(lags) and ascending(ma_lags) and 0 <= n_regressors < coef.shape[0])
        require(centers.shape[0] >= 1 and centers.shape[1] == max(lags.shape[0], 1) and m > 1)
        self.model = Model(
            centers.shape[0], lags.shape[0], n_regressors, ma_lags.shape[0],
            NULL, NULL, &centers[0, 0], m, NULL,
        )
        if lags.shape[0]:
            self.model.lags = &lags[0]
        if ma_lags.shape[0]:
            self.model.ma_lags = &ma_lags[0]
        require(coef.shape[0] == n_terms(&self.model) and coef.shape[1] == centers.shape[0])
        self.model.coef = <double*>&coef[0, 0]
        self.arrays = (lags, ma_lags, centers, coef)

    cdef const double* check_series(self, Py_ssize_t n, const double[:, ::1] X) except? NULL:
        """The start of X, which must have n rows if the model has regressors."""
        if self.model.n_regressors == 0 or n == 0:
            return NULL
        require(X is not None and X.shape[0] == n and X.shape[1] == self.model.n_regressors)
        return &X[0, 0]

    def advance(
        self, const double[::1] state not None, const double[::1] y not None,
        const double[:, ::1] X, double offset, double scale,
    ):
        """The one-step forecasts of y, and the state after it."""
        cdef Py_ssize_t n = y.shape[0], t
        cdef const double* regressors = self.check_series(n, X)
        cdef Py_ssize_t n_values = value_depth(&self.model), n_errors = error_depth(&self.model)
        cdef Workspace workspace = Workspace()
        cdef double* values = restore(state, 0, n_values, n_values + n_errors, n, workspace)
        cdef double* errors = restore(state, n_values, n_errors, n_values + n_errors, n, workspace)
        cdef double* standard = workspace.take(n)
        forecasts, after = np.empty(n), np.empty(state.shape[0])
        cdef double[::1] forecasts_view = forecasts, after_view = after
        with nogil:
            for t in range(n):
                values[t] = (y[t] - offset) / scale
            run_observed(&self.model, values, errors, regressors, n, standard, workspace)
            for t in range(n):
                forecasts_view[t] = offset + scale * standard[t]
            for t in range(n_values):
                after_view[t] = values[n - n_values + t]
            for t in range(n_errors):
                after_view[n_values + t] = errors[n - n_errors + t]
        return forecasts, after

    def simulate(
        self, const double[::1] state not None, const double[:, ::1] shocks not None,
        const double[:, ::1] X, double offset, double scale,
    ):
        """A path for each row of shocks, (n_paths, h)."""
        cdef Py_ssize_t h = shocks.shape[1], path, t
        cdef const double* regressors = self.check_series(h, X)
        cdef Py_ssize_t n_values = value_depth(&self.model), n_errors = error_depth(&self.model)
        cdef Workspace workspace = Workspace()
        cdef double* values = restore(state, 0, n_values, n_values + n_errors, h, workspace)
        cdef double* errors = restore(state, n_values, n_errors, n_values + n_errors, h, workspace)
        paths = np.empty((shocks.shape[0], h))
        cdef double[:, ::1] paths_view = paths
        with nogil:
            for path in range(shocks.shape[0]):
                for t in range(h):
                    errors[t] = shocks[path, t] / scale
                run_simulated(&self.model, values, errors, regressors, h, workspace)
                for t in range(h):
                    paths_view[path, t] = offset + scale * values[t]
        return paths


cdef double* restore(
    const double[::1] state, Py_ssize_t start, Py_ssize_t depth, Py_ssize_t state_size,
    Py_ssize_t n, Workspace workspace,
) except NULL:
    """Room for n new items, with state[start : start + depth] behind it."""
    require(state.shape[0] == state_size)
    cdef double* room = workspace.take(depth + n)
    if depth:
        memcpy(room, &state[start], depth * sizeof(double))
    return room + depth
