"""The loop over time of every model whose forecast is a function of the last few values.

A model supplies only the forecasts of a block, as _lagged.pxd describes it. On an observed series
a block runs along time. In a simulation each step needs the one before, so it runs across paths.
"""

from libc.math cimport NAN, isnan
from libc.string cimport memcpy, memmove

from fuzzyts._kernels._runtime cimport Workspace, require

import numpy as np


cdef int observe(
    block_forecaster forecast, void* model, double* joined, Py_ssize_t depth, Py_ssize_t n,
    double* forecasts, Workspace work,
) except -1 nogil:
    """`joined` holds the `depth` values of the state, and then the n of the series."""
    cdef Block block = Block(NULL, 1, 0, 0, 1, NULL, work.take(BLOCK_SIZE))
    while block.time < min(n, depth) and isnan(joined[block.time]):
        forecasts[block.time] = NAN
        block.time += 1
    while block.time < n:
        block.present, block.count = joined + depth + block.time, min(n - block.time, BLOCK_SIZE)
        forecast(model, &block, work)
        memcpy(forecasts + block.time, block.out, block.count * sizeof(double))
        block.time += block.count
    return 0


cdef int simulate(
    block_forecaster forecast, void* model, const double* state, Py_ssize_t depth,
    const double* inputs, double* paths, Py_ssize_t n_paths, Py_ssize_t h, bint draw,
    Workspace work,
) except -1 nogil:
    """At most a block of paths. Their values fill rows, and move to the top when those run out."""
    cdef Py_ssize_t size = (n_paths + 7) // 8 * 8, n_rows = depth + min(h, max(depth, 64))
    cdef Py_ssize_t row, path, t
    cdef double* rows = work.take(n_rows, size)
    cdef double* given = work.take(size)
    cdef Block block = Block(NULL, size, n_paths, 0, 0, NULL, NULL)
    if draw:
        block.draws = given
    for row in range(depth):
        for path in range(n_paths):
            rows[row * size + path] = state[row]
    row = depth
    for t in range(h):
        if row == n_rows:
            memmove(rows, rows + (row - depth) * size, depth * size * sizeof(double))
            row = depth
        for path in range(n_paths):
            given[path] = inputs[path * h + t]
        block.time, block.out = t, rows + row * size
        block.present = block.out
        forecast(model, &block, work)
        for path in range(n_paths):
            if not draw:
                block.out[path] += given[path]
            paths[path * h + t] = block.out[path]
        row += 1
    return 0


cdef object step_along(
    block_forecaster forecast, void* model, const double[::1] state, const double[:, ::1] inputs,
    double[:, ::1] outputs, int mode, Workspace work,
):
    require(state is not None and inputs is not None and outputs is not None)
    cdef Py_ssize_t depth = state.shape[0], n_paths = inputs.shape[0], h = inputs.shape[1]
    cdef Py_ssize_t first = 0
    cdef double* joined
    cdef void* mark = work.mark()
    require(depth > 0 and outputs.shape[0] == n_paths and outputs.shape[1] == h)
    if mode != OBSERVE:
        with nogil:
            while h > 0 and first < n_paths:
                simulate(
                    forecast, model, &state[0], depth, &inputs[first, 0], &outputs[first, 0],
                    min(n_paths - first, BLOCK_SIZE), h, mode == DRAW, work,
                )
                work.release(mark)
                first += BLOCK_SIZE
        return None
    require(n_paths == 1)
    result = np.empty(depth)
    cdef double[::1] final = result
    with nogil:
        joined = work.take(depth + h + 8)
        memcpy(joined, &state[0], depth * sizeof(double))
        if h > 0:
            memcpy(joined + depth, &inputs[0, 0], h * sizeof(double))
            observe(forecast, model, joined, depth, h, &outputs[0, 0], work)
        memcpy(&final[0], joined + h, depth * sizeof(double))
    return result
