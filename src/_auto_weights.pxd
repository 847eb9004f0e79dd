from auto_types cimport Settings
from fuzzyts._kernels._runtime cimport Workspace


# The members' errors, forecast less value, on rows that all of them forecast.
ctypedef struct Errors:
    Py_ssize_t n_rows, n_outputs
    Py_ssize_t stride       # from one output's errors to the next's; the padding is zero
    double* values
    double size             # of the series, against which rounding is judged


# Room for the errors of up to `n_rows` rows.
cdef int take_errors(
    Errors* errors, Py_ssize_t n_rows, Py_ssize_t n_outputs, Workspace workspace
) except -1 nogil

# Turns the prior `weights` into the final ones by one-step errors, oldest first, and returns the
# meta fuzzy function's share in them. `means` gets each output's mean error.
cdef double weigh_by_steps(
    const Errors* errors, bint squared, const Settings* settings, double* weights, double* means,
    Workspace workspace,
) except? -1 nogil

# The same from held-out errors in N_RANGES ranges of steps, with a row of `weights` for each.
cdef int weigh_by_paths(
    const Errors* ranges, const double* n_independent, const Settings* settings,
    const double* priors, double* weights, double* means, Workspace workspace,
) except -1 nogil

# Writes the errors of the weighted mean, with the padding.
cdef void mix_errors(const Errors* errors, const double* weights, double* mixed) noexcept nogil
