"""What AutoFuzzy asks of a member. _member.pxd describes each method.

A member's object holds only its settings. What it learns from a series goes into a `Fitted`, so one
object serves many series on many threads, without the GIL.
"""

from libc.math cimport NAN
from libc.string cimport memcpy

from auto_types cimport Fitted, Preparation, Prepared, Settings, learning_window, prepared_between
from fuzzyts._kernels._runtime cimport Workspace


cdef class Member:
    cdef bint applies(
        self, const Preparation* preparation, Py_ssize_t n, bint validated
    ) noexcept nogil:
        return False

    cdef int fit(
        self, Fitted* fitted, const Preparation* preparation, const Settings* settings,
        const Prepared* prepared, Workspace workspace,
    ) except -1 nogil:
        raise NotImplementedError

    cdef void start(self, const Fitted* fitted, double* state, Py_ssize_t position) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(fitted.state_size):
            state[i] = 0.0

    cdef int advance(
        self, const Fitted* fitted, double* state, const Prepared* prepared, double* forecasts,
        bint needed, Workspace workspace,
    ) except -1 nogil:
        raise NotImplementedError

    cdef int extend(
        self, const Fitted* fitted, const double* state, const Prepared* ahead, double* paths,
        Workspace workspace,
    ) except -1 nogil:
        raise NotImplementedError

    cdef int respond(
        self, const Fitted* fitted, Py_ssize_t h, double* responses, Workspace workspace
    ) except -1 nogil:
        return 0

    cdef double* hold_out(
        self, Fitted* fitted, const Preparation* preparation, const Settings* settings,
        const Prepared* prepared, const Trials* trials, Workspace workspace,
    ) except NULL nogil:
        cdef Prepared part = prepared_between(prepared, 0, trials.origins[0])
        self.fit(fitted, preparation, settings, &part, workspace)
        cdef Py_ssize_t stride = fitted.stride, n = prepared.rows.n, origin, h, i, j, k
        cdef Py_ssize_t seen = max(part.rows.n - learning_window(1), 0)
        cdef double* forecasts = workspace.take(trials.n_origins * trials.n_steps, stride)
        cdef void* mark = workspace.mark()
        cdef double* state = workspace.take(fitted.state_size)
        cdef double* paths = workspace.take(n - seen, stride)
        cdef double* row = forecasts
        self.start(fitted, state, seen)
        for i in range(trials.n_origins):
            origin = trials.origins[i]
            h = min(trials.steps[trials.n_steps - 1], n - origin)
            part, seen = prepared_between(prepared, seen, origin), origin
            self.advance(fitted, state, &part, paths, False, workspace)
            part = prepared_between(prepared, origin, origin + h)
            self.extend(fitted, state, &part, paths, workspace)
            for j in range(trials.n_steps):
                if trials.steps[j] <= h:
                    memcpy(row, paths + (trials.steps[j] - 1) * stride, stride * sizeof(double))
                for k in range(stride if trials.steps[j] > h else 0):
                    row[k] = NAN
                row += stride
        workspace.release(mark)
        return forecasts

    cdef dict export(self, const Fitted* fitted):
        raise NotImplementedError

    cdef int restore(
        self, Fitted* fitted, const Preparation* preparation, dict fields, list owner
    ) except -1:
        raise NotImplementedError
