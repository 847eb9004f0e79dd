from auto_types cimport Ensemble, Prepared, Settings
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows


# The errors of the weighted mean on held-out rows. Each array has a value for each error.
ctypedef struct HeldOut:
    Py_ssize_t count, longest_step
    double* errors
    double* forecasts
    double* steps
    double* ranges
    double* phases      # in the first season
    double* n_independent  # by range


# Learns the noise by phase, and then the widths by step if there are `held_out` errors.
cdef int size_intervals(
    Ensemble* ensemble, const Settings* settings, const Prepared* prepared,
    const HeldOut* held_out, Workspace workspace,
) except -1 nogil

# Writes rows of h values, `stride` apart: the forecast, and a lower and an upper bound for each of
# the normal `quantiles`.
cdef int forecast_with_bounds(
    const Ensemble* ensemble, const double* state, const Rows* rows, const double* quantiles,
    Py_ssize_t n_quantiles, double* table, Py_ssize_t stride, Workspace workspace,
) except -1 nogil
