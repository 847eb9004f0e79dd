from direct_model cimport DirectModel
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows


# Sets the transform of y, and the scales and limits of the regressors.
cdef void learn_scales(DirectModel* model, const Rows* rows) noexcept nogil

# Fills `phases`. `first_slot` is the slot of the first row where there are no dates, and the level
# is taken to be constant within `block` rows.
cdef int learn_phases(
    DirectModel* model, const Rows* rows, Py_ssize_t first_slot, Py_ssize_t block,
    Workspace workspace,
) except -1 nogil
