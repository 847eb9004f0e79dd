from libc.stdint cimport int64_t

from auto_types cimport Fitted, Preparation, Prepared, Settings
from fuzzyts._kernels._runtime cimport Workspace


# Where forecasts of held-out rows start, and how far ahead they go. Both lists ascend.
ctypedef struct Trials:
    Py_ssize_t n_origins, n_steps
    int64_t* origins
    int64_t* steps


cdef class Member:
    # Whether it joins for a series with these traits, of which n rows are learnt from.
    cdef bint applies(
        self, const Preparation* preparation, Py_ssize_t n, bint validated
    ) noexcept nogil

    # Fills all of `fitted` but `member`. An output with a prior weight of 0 sits out.
    cdef int fit(
        self, Fitted* fitted, const Preparation* preparation, const Settings* settings,
        const Prepared* prepared, Workspace workspace,
    ) except -1 nogil

    # The state before any series, of which the first `position` rows will be left out.
    cdef void start(self, const Fitted* fitted, double* state, Py_ssize_t position) noexcept nogil

    # Moves the state past the rows, and writes a row of one-step forecasts for each, `stride`
    # apart, with NaN while history is lacking. With `needed` false they will not be read.
    cdef int advance(
        self, const Fitted* fitted, double* state, const Prepared* prepared, double* forecasts,
        bint needed, Workspace workspace,
    ) except -1 nogil

    # The same for rows whose values are not known.
    cdef int extend(
        self, const Fitted* fitted, const double* state, const Prepared* ahead, double* paths,
        Workspace workspace,
    ) except -1 nogil

    # How much of a shock remains at each of h steps. Returns 0 if the member cannot tell.
    cdef int respond(
        self, const Fitted* fitted, Py_ssize_t h, double* responses, Workspace workspace
    ) except -1 nogil

    # Fits on the rows before the first origin. Returns rows of forecasts, by origin and step.
    cdef double* hold_out(
        self, Fitted* fitted, const Preparation* preparation, const Settings* settings,
        const Prepared* prepared, const Trials* trials, Workspace workspace,
    ) except NULL nogil

    # What was learnt, with the `names` of the outputs. `restore` checks it, and points into it.
    cdef dict export(self, const Fitted* fitted)
    cdef int restore(
        self, Fitted* fitted, const Preparation* preparation, dict fields, list owner
    ) except -1
