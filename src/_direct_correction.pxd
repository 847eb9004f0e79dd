from libc.stdint cimport int64_t

from direct_model cimport DirectModel, DirectSettings
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows


# Learns the correction, given each row's profile and slot.
cdef int fit_correction(
    DirectModel* model, const Rows* rows, const double* profile, const int64_t* slots,
    const DirectSettings* settings, Workspace workspace,
) except -1 nogil
