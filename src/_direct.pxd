# Direct fuzzy functions on the rows of one series. direct_model.pxd describes the model.

from libc.stdint cimport int64_t

from direct_model cimport DirectModel, DirectSettings
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows


# Settings that suit `rows`. An `outer_season` of 0 asks for the week where there is one.
cdef DirectSettings default_settings(
    const Rows* rows, Py_ssize_t season, Py_ssize_t outer_season
) noexcept nogil

# The fewest rows that `fit` takes.
cdef Py_ssize_t shortest_series(const DirectSettings* settings) noexcept nogil

# The model's arrays are taken from `workspace`, and live until it is released.
cdef int fit(
    DirectModel* model, const Rows* rows, const DirectSettings* settings, Workspace workspace
) except -1 nogil

# out[i, j] forecasts row origins[i] + steps[j] - 1 from the rows before origins[i], and is NaN
# past the last row. Origins ascend. `scales`, of the same shape or NULL, gets the recent size of
# the deviations, to which the errors are roughly proportional. `rows` start where those of `fit`
# did.
cdef int forecast_from(
    const DirectModel* model, const Rows* rows, const int64_t* origins, Py_ssize_t n_origins,
    const int64_t* steps, Py_ssize_t n_steps, double* out, double* scales, Workspace workspace,
) except -1 nogil

# The same, by a cheaper model that is fitted on the rows before origins[0]; NaN if too few.
cdef int held_out_forecasts(
    const Rows* rows, const DirectSettings* settings, const int64_t* origins, Py_ssize_t n_origins,
    const int64_t* steps, Py_ssize_t n_steps, double* out, double* scales, Workspace workspace,
) except -1 nogil

# In doubles.
cdef Py_ssize_t state_size(const DirectModel* model) noexcept nogil

# The state before a series. To save time, a caller may leave out all but the last
# `model.warm_up` rows of a series, and says here how many it leaves out.
cdef void start(const DirectModel* model, double* state, Py_ssize_t n_skipped) noexcept nogil

# Moves `state` past `rows`. `out` gets their one-step forecasts, NaN while history is lacking; with
# NULL it takes half the time.
cdef int advance(
    const DirectModel* model, double* state, const Rows* rows, double* out, Workspace workspace
) except -1 nogil

# The forecasts of the rows `ahead`, and their `scales` unless that is NULL.
cdef int extend(
    const DirectModel* model, const double* state, const Rows* ahead, double* out, double* scales,
    Workspace workspace,
) except -1 nogil
