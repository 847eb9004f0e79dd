from direct_model cimport DirectModel, DirectSettings
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows


# Learns all of the model but its correction. `n_skipped` rows came before `rows`.
cdef int fit_profile(
    DirectModel* model, const Rows* rows, Py_ssize_t n_skipped, const DirectSettings* settings,
    Workspace workspace,
) except -1 nogil
