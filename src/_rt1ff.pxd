from libc.stdint cimport int64_t

from fuzzyts._kernels._runtime cimport Workspace


ctypedef struct Model:
    Py_ssize_t n_clusters, n_lags, n_regressors, n_ma
    const int64_t* lags       # ascending, as are the disturbances' lags
    const int64_t* ma_lags
    const double* centers     # (n_clusters, max(n_lags, 1)); not read for one cluster
    double m
    double* coef              # (n_terms(model), n_clusters)


# The training rows: all that does not depend on the coefficients.
ctypedef struct Design:
    Py_ssize_t n_rows, width
    const double* rows        # (n_rows, width), then zeros that a vector or a tile may run into
    const double* targets     # (n_rows,)


cdef inline Py_ssize_t n_membership_terms(const Model* model) noexcept nogil:
    """1, u, log u and u^2. One cluster has u = 1, which leaves the constant."""
    return 4 if model.n_clusters > 1 else 1


cdef inline Py_ssize_t n_known_terms(const Model* model) noexcept nogil:
    return n_membership_terms(model) + model.n_lags + model.n_regressors


cdef inline Py_ssize_t n_terms(const Model* model) noexcept nogil:
    return n_known_terms(model) + model.n_ma


cdef inline Py_ssize_t value_depth(const Model* model) noexcept nogil:
    """How many past values a forecast reads. Without lags, clusters look at the last value."""
    return model.lags[model.n_lags - 1] if model.n_lags else model.n_clusters > 1


cdef inline Py_ssize_t error_depth(const Model* model) noexcept nogil:
    return model.ma_lags[model.n_ma - 1] if model.n_ma else 0


# Rows for y[value_depth:n]. X is (n, n_regressors), or NULL.
cdef int build_design(
    const Model* model, const double* y, const double* X, Py_ssize_t n, Design* design,
    Workspace workspace,
) except -1 nogil

# Forecasts y[0:n] one step ahead, and writes errors[0:n]. Both pointers have their history behind
# them: y[-value_depth:] and errors[-error_depth:]. A NaN lag gives a NaN forecast and no error.
cdef int run_observed(
    const Model* model, const double* y, double* errors, const double* X, Py_ssize_t n,
    double* forecasts, Workspace workspace,
) except -1 nogil

# Writes y[0:n] from the disturbances errors[0:n], with the same history behind both pointers.
cdef int run_simulated(
    const Model* model, double* y, const double* errors, const double* X, Py_ssize_t n,
    Workspace workspace,
) except -1 nogil

# Shrinks the moving-average coefficients, `stride` apart, until the recursion is stable.
cdef void make_invertible(const Model* model, double* coef, Py_ssize_t stride) noexcept nogil

# The same for agents that lie along the rows of coef (n_coef, stride); stride is whole vectors.
cdef void make_all_invertible(
    const Model* model, double* coef, Py_ssize_t n_agents, Py_ssize_t stride
) noexcept nogil


cdef class Recursion:
    cdef Model model
    cdef tuple arrays
    cdef const double* check_series(self, Py_ssize_t n, const double[:, ::1] X) except? NULL
