from fuzzyts._kernels._runtime cimport Workspace


cdef enum:
    # The most forecasts in a block. Its arrays may be read and written up to a multiple of 8.
    BLOCK_SIZE = 128


cdef enum:
    # The inputs are values, and the outputs their one-step forecasts.
    OBSERVE = 0
    # The inputs are shocks, and the outputs the values that they lead to.
    SHOCK = 1
    # The inputs are uniform on (0, 1), and the model itself turns each into a value.
    DRAW = 2


# Forecasts that do not depend on each other: consecutive steps of a series, or one step of several
# paths. Forecast i is of step time + i * time_step, and its value at lag k is at_lag(block, k)[i].
ctypedef struct Block:
    const double* present
    Py_ssize_t row_size
    Py_ssize_t count
    Py_ssize_t time
    Py_ssize_t time_step
    const double* draws  # NULL unless the mode is DRAW
    double* out


ctypedef int (*block_forecaster)(void* model, const Block* block, Workspace work) except -1 nogil


cdef inline const double* at_lag(const Block* block, Py_ssize_t lag) noexcept nogil:
    return block.present - lag * block.row_size


# Steps along each row of `inputs` from `state`, the last values, which are NaN where they are not
# known yet. Returns the state after an observed series, and None after simulated paths.
cdef object step_along(
    block_forecaster forecast, void* model, const double[::1] state, const double[:, ::1] inputs,
    double[:, ::1] outputs, int mode, Workspace work,
)
