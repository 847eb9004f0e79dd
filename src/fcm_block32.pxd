# The steps of fcm_steps.pxi in float32. The points must span about 1.

from libc.string cimport memcpy

from chunks cimport Table, round_up, transpose_rows
from fuzzyts._kernels._runtime cimport Workspace
from inlined cimport inlined
from simd cimport (
    LANES32 as LANES, if_less32 as if_less, in_register32 as in_register, prefetch,
    splat32 as splat, vec32 as vec, vfma32 as vfma, vload32 as vload, vmax32 as vmax,
    vmin32 as vmin, vreciprocal32 as vreciprocal, vstore32 as vstore, vsum32 as vsum,
)
from vecmath cimport ABREAST
from vecmath32 cimport exp2_each32 as exp2_each, log2_each32 as log2_each

ctypedef float real

cdef enum:
    LEAST_LOG2 = -60


cdef inline float touching() noexcept nogil:
    return <float>1e-15


cdef inline float too_far() noexcept nogil:
    return <float>1e30


include "fcm_steps.pxi"
