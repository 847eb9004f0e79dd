from arma_lanes cimport Arma
from auto_types cimport Prepared
from fuzzyts._kernels._runtime cimport Workspace

# The rows of `priors`: 1 for a lane that has a constant, and each other coefficient's spread.
cdef enum:
    HAS_CONSTANT, AR_SPREAD, MA_SPREAD, SEASONAL_MA_SPREAD, N_PRIORS


# Fits the first `n_lanes` models. Their coefficients arrive at the prior means.
cdef int fit_arma(
    Arma* arma, Py_ssize_t n_lanes, const double* priors, const Prepared* prepared,
    Workspace workspace,
) except -1 nogil
