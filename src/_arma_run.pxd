from arma_lanes cimport Arma
from auto_types cimport Prepared
from fuzzyts._kernels._runtime cimport Workspace


cdef Py_ssize_t arma_state_size(const Arma* arma) noexcept nogil

cdef void start_arma(const Arma* arma, double* state) noexcept nogil

cdef enum Task:
    # Each writes a row of arma.width values for each row of the series:
    OBSERVE     # one-step forecasts
    DIFFERENCE  # w - center, or NaN where it is not known or the row does not count
    EXTEND      # the path without disturbances


# Runs the first `n_lanes` models over the rows, and moves the state past them.
cdef int run_arma(
    const Arma* arma, Py_ssize_t n_lanes, Task task, double* state, const Prepared* prepared,
    double* out, Workspace workspace,
) except -1 nogil

# The psi weights: the path after one unit shock, without history, constant or trend.
cdef int respond_arma(
    const Arma* arma, Py_ssize_t n_lanes, Py_ssize_t h, double* out, Workspace workspace
) except -1 nogil
