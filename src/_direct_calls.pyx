"""Direct fuzzy functions for Python."""

cimport cython
from libc.stdint cimport int64_t, uint8_t

import numpy as np

from direct_model cimport LONGEST_SEASON, MAX_CLUSTERS, DirectModel, DirectSettings
cimport fuzzyts._kernels._direct as _direct
from fuzzyts._kernels._direct_arrays cimport export_model, import_model
from fuzzyts._kernels._runtime cimport Workspace, require
from rows cimport Rows

CLUSTER_LIMIT, SEASON_LIMIT = MAX_CLUSTERS, LONGEST_SEASON


@cython.final
cdef class Table:
    """Arrays with the same number of rows. `y` is None for the rows ahead."""

    cdef Rows rows
    cdef tuple arrays

    def __cinit__(
        self, Py_ssize_t n, const double[::1] y, const double[:, ::1] X, calendar,
        const int64_t[::1] holidays,
    ):
        cdef const int64_t[::1] slots = contiguous(calendar.slots, np.int64)
        cdef const int64_t[::1] seconds = contiguous(calendar.seconds, np.int64)
        cdef const uint8_t[::1] observed = contiguous(calendar.observed, np.uint8)
        self.arrays = (y, X, slots, seconds, observed, holidays)
        require(n > 0 and (slots is None) == (seconds is None))
        for array in self.arrays:
            require(array is None or len(array) == n)
        self.rows.n, self.rows.step_seconds = n, calendar.step_seconds
        if y is not None:
            self.rows.y = &y[0]
        if X is not None and X.shape[1] > 0:
            self.rows.X, self.rows.n_regressors = &X[0, 0], X.shape[1]
        if slots is not None:
            self.rows.slots, self.rows.seconds = &slots[0], &seconds[0]
        if observed is not None:
            self.rows.observed = &observed[0]
        if holidays is not None:
            self.rows.holidays = &holidays[0]


cdef object contiguous(array, dtype):
    return None if array is None else np.ascontiguousarray(array, dtype)


cdef int check_training(Table table, const DirectSettings* settings) except -1:
    require(settings.season >= 1 and settings.outer_season >= 0 and settings.max_step >= 1)
    require(settings.n_rows >= 1 and 1 <= settings.n_clusters <= MAX_CLUSTERS)
    return require(table.rows.y != NULL and table.rows.n >= _direct.shortest_series(settings))


cdef int open_model(DirectModel* model, dict arrays, Table table, Workspace workspace) except -1:
    import_model(model, arrays, workspace)
    return require(table.rows.n_regressors == model.n_regressors)


cdef int check_state(const DirectModel* model, const double[::1] state) except -1:
    cdef Py_ssize_t i
    cdef bint has_no_nan = True
    for i in range(state.shape[0]):
        has_no_nan &= state[i] == state[i]
    return require(state.shape[0] == _direct.state_size(model) and has_no_nan)


def default_settings(Table table not None, Py_ssize_t season, Py_ssize_t outer_season):
    return _direct.default_settings(&table.rows, season, outer_season)


def shortest_series(DirectSettings settings):
    return _direct.shortest_series(&settings)


def fit(Table table not None, DirectSettings settings):
    """The model's arrays, and its state before a series."""
    cdef Workspace workspace = Workspace()
    cdef DirectModel model
    check_training(table, &settings)
    with nogil:
        _direct.fit(&model, &table.rows, &settings, workspace)
    state = np.empty(_direct.state_size(&model))
    cdef double[::1] values = state
    _direct.start(&model, &values[0], 0)
    return export_model(&model), state


def held_out_forecasts(
    Table table not None, DirectSettings settings, const int64_t[::1] origins,
    const int64_t[::1] steps,
):
    """The forecasts and their scales, origins by steps."""
    cdef Workspace workspace = Workspace()
    check_training(table, &settings)
    require(origins.shape[0] > 0 and steps.shape[0] > 0)
    result = np.empty((2, origins.shape[0], steps.shape[0]))
    cdef double[:, :, ::1] out = result
    with nogil:
        _direct.held_out_forecasts(
            &table.rows, &settings, &origins[0], origins.shape[0], &steps[0], steps.shape[0],
            &out[0, 0, 0], &out[1, 0, 0], workspace,
        )
    return result


def advance(dict arrays, state, Table table not None):
    """The one-step forecasts, and the state after the rows."""
    cdef Workspace workspace = Workspace()
    cdef DirectModel model
    forecasts, after = np.empty(table.rows.n), np.array(state)
    cdef double[::1] out = forecasts, values = after
    open_model(&model, arrays, table, workspace)
    check_state(&model, values)
    require(table.rows.y != NULL)
    with nogil:
        _direct.advance(&model, &values[0], &table.rows, &out[0], workspace)
    return forecasts, after


def extend(dict arrays, const double[::1] state, Table ahead not None):
    """The forecasts of the rows ahead, and under them their scales."""
    cdef Workspace workspace = Workspace()
    cdef DirectModel model
    result = np.empty((2, ahead.rows.n))
    cdef double[:, ::1] out = result
    open_model(&model, arrays, ahead, workspace)
    check_state(&model, state)
    with nogil:
        _direct.extend(&model, &state[0], &ahead.rows, &out[0, 0], &out[1, 0], workspace)
    return result


def state_size(dict arrays):
    """Raises a ValueError unless the arrays make a model."""
    cdef Workspace workspace = Workspace()
    cdef DirectModel model
    import_model(&model, arrays, workspace)
    return _direct.state_size(&model)
