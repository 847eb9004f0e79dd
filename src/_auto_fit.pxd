from auto_types cimport Ensemble, Settings
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows


# `members` are Member objects. What is learnt lives in `workspace`, until that is released.
cdef int fit_ensemble(
    Ensemble* ensemble, void** members, Py_ssize_t n_members, const Settings* settings,
    const Rows* rows, Workspace workspace,
) except -1 nogil
