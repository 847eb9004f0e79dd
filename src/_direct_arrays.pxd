# A fitted model as a dict of named arrays, which is how Python holds and saves it.

from direct_model cimport DirectModel, Stages
from fuzzyts._kernels._runtime cimport Workspace


cdef dict export_model(const DirectModel* model)

# Checks the arrays, and copies them into `workspace`.
cdef int import_model(DirectModel* model, dict arrays, Workspace workspace) except -1

cdef dict export_stages(const Stages* stages, str part)
