"""Penalised least squares for recurrent fuzzy functions.

With the memberships fixed, e[t] = y[t] - row[t] . coef - sum(gain[t, l] * e[t - l]) is smooth in
the coefficients, and its derivatives obey the same recursion:

    d[t] = -[row[t], u[t] * e[t - l]] - sum(gain[t, l] * d[t - l])

slopes     (ring, stride)     the latest rows [d[t], e[t]] of [J, e], at t modulo ring
products   (stride, stride)   the lower triangle of [J, e]'[J, e], which holds J'J and then J'e

Each cluster is a shared ARMA plus a deviation, with a ridge on the deviations. The best shared
ARMA is the clusters' mean, so it needs no coefficients of its own.
"""

from libc.math cimport INFINITY, log, pow
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from fuzzyts._kernels._lm cimport (
    LeastSquares, cholesky, cholesky_solve, levenberg_marquardt, log_determinant,
)
from fuzzyts._kernels._rt1ff cimport (
    Design, Model, Recursion, build_design, error_depth, make_invertible, n_membership_terms,
    n_terms, value_depth,
)
from fuzzyts._kernels._runtime cimport Workspace, require
from simd cimport LANES, padded, splat, vec, vfma, vload, vstore, vsum

import numpy as np

cdef enum:
    BLOCK = 32
    # A tile of products is TILE rows by up to WIDEST vectors.
    TILE = 4
    WIDEST = 3
    # Ridges to choose from: 1e6 down to 1e-3, two a decade.
    N_RIDGES = 19


ctypedef struct Problem:
    const Model* model
    const Training* training
    Design design
    Py_ssize_t n_params, stride, ring
    double ridge
    bint has_products, products_are_current
    double* known        # the coefficients of the design's columns, padded with zeros
    double* errors       # (n_rows,), with zeros on both sides
    double* gains        # (n_rows, n_ma)
    double* slopes
    double* products
    double* probe        # (n_params,)


cdef int prepare(
    Problem* problem, const Model* model, const Training* training, const double* y,
    const double* X, Py_ssize_t n, Workspace workspace,
) except -1 nogil:
    problem.model, problem.training, problem.ridge = model, training, 0.0
    problem.n_params = n_terms(model) * model.n_clusters
    problem.stride = padded(problem.n_params // TILE * TILE + TILE)
    problem.has_products = problem.products_are_current = False
    problem.ring = BLOCK
    while problem.ring < BLOCK + error_depth(model):
        problem.ring *= 2
    build_design(model, y, X, n, &problem.design, workspace)
    problem.known = workspace.take(padded(problem.design.width))
    problem.errors = workspace.take(error_depth(model) + n + LANES) + error_depth(model)
    problem.gains = workspace.take(n + TILE, model.n_ma)
    problem.slopes = workspace.take(problem.ring, problem.stride)
    problem.products = workspace.take(problem.stride, problem.stride)
    problem.probe = workspace.take(problem.n_params)
    return 0


cdef inline void subtract_known_part(Problem* problem, Py_ssize_t first) noexcept nogil:
    """Sets TILE errors to their targets less row . coef. The design has spare rows for this."""
    cdef Py_ssize_t width = problem.design.width, group
    cdef const double* rows = problem.design.rows + first * width
    cdef vec sums[TILE]
    cdef vec coef
    cdef int r
    for r in range(TILE):
        sums[r] = splat(0.0)
    for group in range(padded(width) // LANES):
        coef = vload(problem.known + group * LANES)
        for r in range(TILE):
            sums[r] = vfma(vload(rows + r * width + group * LANES), coef, sums[r])
    for r in range(TILE):
        if first + r < problem.design.n_rows:
            problem.errors[first + r] = problem.design.targets[first + r] - vsum(sums[r])


cdef inline void find_gains(Problem* problem, const double* coef, Py_ssize_t first) noexcept nogil:
    cdef Py_ssize_t width = problem.design.width, c = problem.model.n_clusters, i, j
    cdef const double* rows = problem.design.rows + first * width
    cdef double gains[TILE]
    cdef int r
    for i in range(problem.model.n_ma):
        for r in range(TILE):
            gains[r] = 0.0
        for j in range(c):
            for r in range(TILE):
                gains[r] += rows[r * width + j] * coef[width + i * c + j]
        for r in range(TILE):
            problem.gains[(first + r) * problem.model.n_ma + i] = gains[r]


cdef double sum_squares(
    Problem* problem, const double* coef, Workspace workspace
) except? -1 nogil:
    """Leaves the errors and the gains at `coef` in place."""
    cdef Py_ssize_t n_rows = problem.design.n_rows, n_ma = problem.model.n_ma, tile, t, i
    cdef const int64_t* ma_lags = problem.model.ma_lags
    # The error at lag 1 is the one that has to be waited for, so it stays in a register.
    cdef bint carried = n_ma > 0 and ma_lags[0] == 1
    cdef double* errors = problem.errors
    cdef double error, previous = 0.0, total = 0.0
    memcpy(problem.known, coef, problem.design.width * sizeof(double))
    for tile in range((n_rows + TILE - 1) // TILE):
        subtract_known_part(problem, tile * TILE)
        find_gains(problem, coef, tile * TILE)
        for t in range(tile * TILE, min((tile + 1) * TILE, n_rows)):
            error = errors[t]
            for i in range(n_ma - 1, carried - 1, -1):
                error -= problem.gains[t * n_ma + i] * errors[t - ma_lags[i]]
            if carried:
                error -= problem.gains[t * n_ma] * previous
            errors[t] = previous = error
            total += error * error
    workspace.tick(2.0 * n_rows * problem.n_params)
    return total


cdef void fill_slopes(Problem* problem, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    cdef const Model* model = problem.model
    cdef Py_ssize_t width = problem.design.width, stride = problem.stride, c = model.n_clusters
    cdef Py_ssize_t n_vectors = padded(problem.n_params) // LANES, mask = problem.ring - 1, t, i, k
    cdef const double* rows = problem.design.rows
    cdef const double* errors = problem.errors
    cdef double* slopes = problem.slopes
    cdef const double* past
    cdef double* slope
    cdef int64_t lag
    cdef vec factor
    # In separate passes, since a vector load stalls on scalar stores that were only just made.
    for t in range(first, end):
        slope = slopes + (t & mask) * stride
        for k in range(padded(width) // LANES):
            vstore(slope + k * LANES, -vload(rows + t * width + k * LANES))
    for i in range(model.n_ma):
        lag = model.ma_lags[i]
        for k in range(c):
            for t in range(first, end):
                slopes[(t & mask) * stride + width + i * c + k] = (
                    -rows[t * width + k] * errors[t - lag]
                )
    for t in range(first, end if model.n_ma else first):
        slope = slopes + (t & mask) * stride
        for i in range(model.n_ma):
            factor = splat(-problem.gains[t * model.n_ma + i])
            past = slopes + ((t - model.ma_lags[i]) & mask) * stride
            for k in range(n_vectors):
                vstore(
                    slope + k * LANES,
                    vfma(factor, vload(past + k * LANES), vload(slope + k * LANES)),
                )
    for t in range(first, end):
        slopes[(t & mask) * stride + problem.n_params] = errors[t]


cdef inline void add_tile(
    const double* left, const double* right, Py_ssize_t n_rows, Py_ssize_t stride, double* target,
    int n_vectors,
) noexcept nogil:
    """Adds left[:, :TILE]' right[:, :n_vectors * LANES] to target. All have rows of `stride`."""
    cdef vec sums[TILE][WIDEST]
    cdef vec loaded[WIDEST]
    cdef Py_ssize_t r
    cdef int i, v
    for i in range(TILE):
        for v in range(n_vectors):
            sums[i][v] = vload(target + i * stride + v * LANES)
    for r in range(n_rows):
        for v in range(n_vectors):
            loaded[v] = vload(right + r * stride + v * LANES)
        for i in range(TILE):
            for v in range(n_vectors):
                sums[i][v] = vfma(splat(left[r * stride + i]), loaded[v], sums[i][v])
    for i in range(TILE):
        for v in range(n_vectors):
            vstore(target + i * stride + v * LANES, sums[i][v])


cdef void add_products(
    const double* rows, Py_ssize_t n_rows, Py_ssize_t stride, Py_ssize_t first, double* target
) noexcept nogil:
    """Adds to `target` the rows first to first + TILE of rows' rows, as far as the diagonal."""
    cdef Py_ssize_t left = padded(first + TILE) // LANES, column = 0
    target += first * stride
    # Constant widths let the compiler unroll each tile. A lone vector would wait for its sums.
    while left == 3 or left > 4:
        add_tile(rows + first, rows + column, n_rows, stride, target + column, 3)
        left, column = left - 3, column + 3 * LANES
    while left >= 2:
        add_tile(rows + first, rows + column, n_rows, stride, target + column, 2)
        left, column = left - 2, column + 2 * LANES
    if left:
        add_tile(rows + first, rows + column, n_rows, stride, target + column, 1)


cdef int find_products(Problem* problem, Workspace workspace) except -1 nogil:
    """At the point of the latest call to sum_squares."""
    cdef Py_ssize_t stride = problem.stride, first = 0, end, tile
    # Without disturbance lags J is constant, and only the last row, J'e, changes.
    cdef Py_ssize_t n_kept = (
        problem.n_params // TILE if problem.has_products and problem.model.n_ma == 0 else 0
    )
    memset(
        problem.products + n_kept * TILE * stride, 0,
        (stride - n_kept * TILE) * stride * sizeof(double),
    )
    memset(
        problem.slopes + (problem.ring - error_depth(problem.model)) * stride, 0,
        error_depth(problem.model) * stride * sizeof(double),
    )
    while first < problem.design.n_rows:
        end = min(first + BLOCK, problem.design.n_rows)
        fill_slopes(problem, first, end)
        for tile in range(n_kept, problem.n_params // TILE + 1):
            add_products(
                problem.slopes + (first & (problem.ring - 1)) * stride, end - first, stride,
                tile * TILE, problem.products,
            )
        workspace.tick(<double>BLOCK * stride * stride)
        first = end
    problem.has_products = True
    return 0


cdef void copy_normal_equations(
    const Problem* problem, double* gram, double* gradient
) noexcept nogil:
    cdef Py_ssize_t n_params = problem.n_params, i
    for i in range(n_params):
        memcpy(
            gram + i * padded(n_params), problem.products + i * problem.stride,
            (i + 1) * sizeof(double),
        )
    memcpy(gradient, problem.products + n_params * problem.stride, n_params * sizeof(double))


cdef double penalize(
    const Problem* problem, const double* coef, double* gram, double* gradient
) noexcept nogil:
    """The penalty at `coef`. Its normal equations are added too, unless `gram` is NULL."""
    cdef const Training* training = problem.training
    cdef Py_ssize_t c = problem.model.n_clusters, stride = padded(problem.n_params), term, i, j
    cdef double total = 0.0, mean, pull, gap, sharing
    for term in range(n_terms(problem.model)):
        # The shared ARMA has no membership terms, so theirs shrink toward zero.
        sharing = 0.0 if 0 < term < n_membership_terms(problem.model) else 1.0 / c
        mean = pull = gap = 0.0
        for j in range(c):
            mean += sharing * coef[term * c + j]
        if training.prior_weights != NULL:
            pull, gap = training.prior_weights[term], mean - training.prior_means[term]
        total += pull * gap * gap
        for i in range(term * c, (term + 1) * c):
            total += problem.ridge * (coef[i] - mean) * (coef[i] - mean)
            if gram != NULL:
                gradient[i] += problem.ridge * (coef[i] - mean) + sharing * pull * gap
                gram[i * stride + i] += problem.ridge
                for j in range(term * c, i + 1):
                    gram[i * stride + j] += sharing * (sharing * pull - problem.ridge)
    return total


cdef double loss(void* context, const double* coef, Workspace workspace) except? -1 nogil:
    cdef Problem* problem = <Problem*>context
    return sum_squares(problem, coef, workspace) + penalize(problem, coef, NULL, NULL)


cdef void hold_at_limit(
    Problem* problem, const double* coef, double* gram, double* gradient
) noexcept nogil:
    """Leave out of the step each moving average that presses against the stability limit.

    The other coefficients would else move to suit a step that the projection then takes back.
    """
    cdef Py_ssize_t n_params = problem.n_params, stride = padded(n_params), i, j, k, lag
    cdef Py_ssize_t c = problem.model.n_clusters, first = problem.design.width
    cdef double* probe = problem.probe
    cdef double outward
    for i in range(first, n_params):
        probe[i] = 1.001 * coef[i]
    make_invertible(problem.model, probe, 1)
    for j in range(first, min(first + c, n_params)):
        outward = 0.0
        for lag in range(problem.model.n_ma):
            outward -= gradient[j + lag * c] * coef[j + lag * c]
        if outward <= 0 or probe[j] == 1.001 * coef[j]:
            continue
        for lag in range(problem.model.n_ma):
            i = j + lag * c
            gradient[i] = 0.0
            for k in range(n_params):
                if k != i:
                    gram[max(i, k) * stride + min(i, k)] = 0.0


cdef int linearize(
    void* context, const double* coef, double* gram, double* gradient, Workspace workspace
) except -1 nogil:
    cdef Problem* problem = <Problem*>context
    if not problem.products_are_current:
        find_products(problem, workspace)
    problem.products_are_current = False
    copy_normal_equations(problem, gram, gradient)
    penalize(problem, coef, gram, gradient)
    hold_at_limit(problem, coef, gram, gradient)
    return 0


cdef void project(void* context, double* coef) noexcept nogil:
    make_invertible((<Problem*>context).model, coef, 1)


cdef double descend(Problem* problem, Workspace workspace) except? -1 nogil:
    cdef LeastSquares task = LeastSquares(problem.n_params, problem, loss, linearize, project)
    return levenberg_marquardt(
        &task, problem.model.coef, problem.training.max_iter, problem.training.tol, workspace
    )


cdef int choose_ridge(Problem* problem, Workspace workspace) except -1 nogil:
    """The ridge with the highest marginal likelihood, for the model linearised where it stands.

    The ridge is a normal prior on the deviations. With them, the shared ARMA and the noise
    variance integrated out, -2 log likelihood is, up to a constant,
    (n - n_shared) log(least penalised loss) + log det(J'J + penalty) - n_deviations log(ridge).
    """
    cdef const Model* model = problem.model
    cdef Py_ssize_t n_params = problem.n_params, stride = padded(n_params), trial, i
    cdef Py_ssize_t n_shared = n_terms(model) - n_membership_terms(model) + 1
    cdef double* gram = workspace.take(n_params + 1, stride)
    cdef double* gradient = gram + n_params * stride
    cdef double* step = workspace.take(n_params)
    cdef double squares = sum_squares(problem, model.coef, workspace)
    cdef double best_ridge = 1e6, best_score = INFINITY, least, floor, score
    find_products(problem, workspace)
    problem.products_are_current = True  # the descent starts from this point
    for trial in range(N_RIDGES):
        problem.ridge = pow(10.0, 6.0 - 0.5 * trial)
        copy_normal_equations(problem, gram, gradient)
        least = squares + penalize(problem, model.coef, gram, gradient)
        floor = 1e-12 * least + 1e-300
        # Collinear lags leave the shared ARMA itself undetermined.
        for i in range(n_params):
            gram[i * stride + i] += 1e-10 * problem.products[i * problem.stride + i] + 1e-8
        workspace.tick(<double>n_params * n_params * n_params)
        if not cholesky(gram, n_params):
            continue
        memcpy(step, gradient, n_params * sizeof(double))
        cholesky_solve(gram, n_params, step)
        for i in range(n_params):
            least -= gradient[i] * step[i]
        score = (
            max(problem.design.n_rows - n_shared, 0) * log(max(least, floor))
            + log_determinant(gram, n_params)
            - (n_params - n_shared) * log(problem.ridge)
        )
        # Ties, as when the fit is exact, go to the stronger ridge whatever the rounding.
        if score < best_score - 1e-3:
            best_ridge, best_score = problem.ridge, score
    problem.ridge = best_ridge
    return 0


cdef int start_from_shared(
    Model* model, const double* y, const double* X, Py_ssize_t n, const Training* training,
    Workspace workspace,
) except -1 nogil:
    """Give every cluster the coefficients of the one-cluster fit."""
    cdef Model shared = model[0]
    cdef Training same = training[0]
    cdef Py_ssize_t skipped = n_membership_terms(model) - 1, term, source, j
    shared.n_clusters = 1
    shared.coef = workspace.take(n_terms(&shared))
    cdef double* means = workspace.take(n_terms(&shared))
    cdef double* weights = workspace.take(n_terms(&shared))
    if training.prior_weights != NULL:
        for term in range(n_terms(&shared)):
            source = term + skipped * (term > 0)
            means[term] = training.prior_means[source]
            weights[term] = training.prior_weights[source]
    same.prior_means, same.prior_weights = means, weights
    fit_least_squares(&shared, y, X, n, &same, workspace)
    for term in range(n_terms(&shared)):
        for j in range(model.n_clusters):
            model.coef[(term + skipped * (term > 0)) * model.n_clusters + j] = shared.coef[term]
    return 0


cdef double fit_least_squares(
    Model* model, const double* y, const double* X, Py_ssize_t n, Training* training,
    Workspace workspace,
) except? -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Problem problem
    if not training.warm:
        memset(model.coef, 0, n_terms(model) * model.n_clusters * sizeof(double))
        if model.n_clusters > 1:
            start_from_shared(model, y, X, n, training, workspace)
    prepare(&problem, model, training, y, X, n, workspace)
    make_invertible(model, model.coef, 1)
    if model.n_clusters > 1:
        if training.shrinkage < 0:
            choose_ridge(&problem, workspace)
            training.shrinkage = problem.ridge
        problem.ridge = training.shrinkage
    cdef double least = descend(&problem, workspace)
    workspace.release(mark)
    return least


def fit(
    Recursion recursion not None, const double[::1] y not None, const double[:, ::1] X,
    double shrinkage, bint warm, Py_ssize_t max_iter, double tol,
):
    """Fits the recursion's coefficients in place. Returns the shrinkage that was used."""
    cdef const double* regressors = recursion.check_series(y.shape[0], X)
    cdef Training training = Training(shrinkage, warm, max_iter, tol, NULL, NULL)
    cdef Workspace workspace = Workspace()
    require(y.shape[0] > value_depth(&recursion.model))
    with nogil:
        fit_least_squares(&recursion.model, &y[0], regressors, y.shape[0], &training, workspace)
    return training.shrinkage


def normal_equations(
    Recursion recursion not None, const double[::1] y not None, const double[:, ::1] X,
    double shrinkage,
):
    """The penalised loss, the lower triangle of J'J, and J'r, at the recursion's coefficients."""
    cdef const double* regressors = recursion.check_series(y.shape[0], X)
    cdef Training training = Training(shrinkage, True, 0, 0.0, NULL, NULL)
    cdef Workspace workspace = Workspace()
    cdef Problem problem
    require(y.shape[0] > value_depth(&recursion.model))
    prepare(&problem, &recursion.model, &training, &y[0], regressors, y.shape[0], workspace)
    problem.ridge = shrinkage
    cdef Py_ssize_t n_params = problem.n_params
    equations = np.zeros((n_params + 1, padded(n_params)))
    cdef double[:, ::1] view = equations
    total = loss(&problem, recursion.model.coef, workspace)
    linearize(&problem, recursion.model.coef, &view[0, 0], &view[n_params, 0], workspace)
    return total, np.tril(equations[:n_params, :n_params]), equations[n_params, :n_params]
