from auto_types cimport Ensemble, Fitted, Prepared, Traits
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows


cdef void start_ensemble(const Ensemble* ensemble, double* state) noexcept nogil

# Moves the state past the rows, and writes their one-step forecasts unless that is NULL. In the
# `training` run of a very long series, the costly members leave out the old rows.
cdef int advance_ensemble(
    const Ensemble* ensemble, double* state, const Rows* rows, bint training, double* forecasts,
    Workspace workspace,
) except -1 nogil

# Prepares `ahead`, in memory that it leaves taken, and writes the forecasts in the units of the
# traits. `disagreement` gets the members' variance around them, unless it is NULL.
cdef int extend_ensemble(
    const Ensemble* ensemble, const double* state, const Rows* rows, Prepared* ahead, double* mean,
    double* disagreement, Workspace workspace,
) except -1 nogil

# The weight of each output at a step ahead.
cdef void weights_at(const Ensemble* ensemble, Py_ssize_t step, double* weights) noexcept nogil

# The range of steps that starts at or before `step`, and its share of the way to the next.
cdef (Py_ssize_t, double) range_of_step(const Ensemble* ensemble, Py_ssize_t step) noexcept nogil

# The least that a forecast from this state may be, in the units of the traits.
cdef double floor_of(const Traits* traits, const double* state) noexcept nogil

# The chance that a series which has stopped at zero will go on as before.
cdef double chance_of_return(const Ensemble* ensemble, const double* state) noexcept nogil
