"""Hwang, Chen and Lee's forecast of the next change from the last few. It learns no table."""

from libc.stdint cimport int64_t

from fuzzyts._kernels._lagged cimport Block, at_lag, step_along
from fuzzyts._kernels._runtime cimport Workspace, require
from fuzzyts._kernels._tables cimport view_partition
from partition cimport Partition, locate_nearest, middle

cdef struct Model:
    Partition changes
    Py_ssize_t window


cdef inline int64_t change_set(
    const Model* model, const Block* block, Py_ssize_t lag, Py_ssize_t i
) noexcept nogil:
    return locate_nearest(&model.changes, at_lag(block, lag)[i] - at_lag(block, lag + 1)[i])


cdef inline double next_change(const Model* model, const Block* block, Py_ssize_t i) noexcept nogil:
    """Only the latest change's interval and its neighbours can have a grade. All are doubled."""
    cdef int64_t latest = change_set(model, block, 1, i), earlier
    cdef int64_t[3] grades = [0, 0, 0]
    cdef Py_ssize_t lag, j, n_peaks = 0
    cdef double total = 0
    for lag in range(2, model.window + 1):
        earlier = change_set(model, block, lag, i) - latest + 1
        for j in range(3):
            grades[j] = max(grades[j], 2 - max(earlier - j, j - earlier))
    grades[0] *= latest > 0
    grades[1] *= 2
    grades[2] *= latest + 1 < model.changes.count
    cdef int64_t peak = max(grades[0], grades[1], grades[2])
    if peak == 0:
        return 0
    for j in range(3):
        if grades[j] == peak:
            total += middle(&model.changes, latest + j - 1)
            n_peaks += 1
    return total / n_peaks


cdef int forecast(void* context, const Block* block, Workspace work) except -1 nogil:
    cdef const Model* model = <Model*>context
    cdef Py_ssize_t i
    for i in range(block.count):
        block.out[i] = at_lag(block, 1)[i] + next_change(model, block, i)
    return work.tick(32.0 * block.count * model.window)


def run(tuple partition, const double[::1] state not None, inputs, outputs, int mode):
    """As `step_along`. The state is one value longer than the window of changes."""
    require(state.shape[0] > 2)
    cdef Model model = Model(view_partition(partition), state.shape[0] - 1)
    return step_along(forecast, &model, state, inputs, outputs, mode, Workspace())
