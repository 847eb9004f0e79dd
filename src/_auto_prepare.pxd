from auto_types cimport Preparation, Prepared, Settings
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows


# Learns from the first `n_learnt` of `rows`, which start at the launch. `prepared` gets the latest
# of all the rows, as many as any member reads.
cdef int learn_preparation(
    Preparation* preparation, const Settings* settings, const Rows* rows, Py_ssize_t n_learnt,
    Prepared* prepared, Workspace workspace,
) except -1 nogil

cdef dict export_preparation(const Preparation* preparation)

cdef int import_preparation(Preparation* preparation, dict fields) except -1
