from auto_types cimport Preparation, Prepared
from fuzzyts._kernels._runtime cimport Workspace


# `z` is the seasonally adjusted series, NaN where a row does not count.
cdef int learn_year(
    Preparation* preparation, const Prepared* prepared, const double* z, Workspace workspace
) except -1 nogil
