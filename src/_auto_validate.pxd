from auto_types cimport Ensemble, Fitted, Prepared, Settings
from fuzzyts._kernels._auto_intervals cimport HeldOut
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows


# How many of the latest rows to hold out, or 0 if the series is too short to spare any.
cdef Py_ssize_t count_held_out(
    const Ensemble* ensemble, const Settings* settings, Py_ssize_t n
) noexcept nogil

# Sets the weights of the fitted members by their one-step errors on the training rows.
cdef int weigh_in_sample(
    Ensemble* ensemble, const Settings* settings, const Prepared* prepared, Workspace workspace
) except -1 nogil

# Fits each member without the last `n_held_out` rows, and weighs it by its forecasts of them.
# The members are left unfitted, but for their numbers of outputs.
cdef int weigh_held_out(
    Ensemble* ensemble, const Settings* settings, const Rows* rows, Py_ssize_t n_held_out,
    HeldOut* held_out, Workspace workspace,
) except -1 nogil
