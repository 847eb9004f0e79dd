# The steps of fcm_steps.pxi in float64, and those that are never taken in float32.

from libc.stdint cimport int64_t
from libc.string cimport memcpy

from chunks cimport Table, round_up, transpose_rows
from fuzzyts._kernels._runtime cimport Workspace
from inlined cimport inlined
from simd cimport (
    LANES, if_less, in_register, prefetch, splat, vec, vfma, vload, vmax, vmin, vreciprocal, vstore,
    vsum,
)
from vecmath cimport ABREAST, exp2_each, log2_each

ctypedef double real

cdef enum:
    LEAST_LOG2 = -300


cdef inline double touching() noexcept nogil:
    """The squared distance of a point that lies on a centre: its weights can still be squared."""
    return 1e-140


cdef inline double too_far() noexcept nogil:
    """Larger squared distances count as this one, whose reciprocal is still accurate."""
    return 1e290


cdef inline double negligible() noexcept nogil:
    """A smaller degree comes from `touching` or from the floor of a power, and stands for 0."""
    return 1e-80


include "fcm_steps.pxi"


cdef inline void weigh_distances(Block* block) noexcept nogil:
    """For m = 2: turn distances that are already measured into u^2 times the sample weight."""
    cdef Py_ssize_t width = block.width, count = block.count, n_clusters = block.n_clusters, i, j
    cdef double* weights = block.weights
    cdef double* totals = block.total
    cdef vec total, share
    for i from 0 <= i < count by LANES:
        total = splat(0)
        for j in range(n_clusters):
            share = vreciprocal(vload(weights + j * width + i))
            vstore(weights + j * width + i, share * share)
            total = total + share
        vstore(totals + i, total)
    invert_totals(block)
    for j in range(n_clusters):
        for i from 0 <= i < count by LANES:
            vstore(weights + j * width + i, vload(weights + j * width + i) * vload(totals + i))


cdef inline bint move_centers(
    double* centers, const double* sums, Py_ssize_t n_clusters, Py_ssize_t n_features, double tol,
    double rounding,
) noexcept nogil:
    """To their weighted means. True if none moved by more than `tol` times the clusters' radius.

    The radius is 0 on tied data, so a squared move as small as `rounding` also counts as none.
    """
    cdef Py_ssize_t f
    cdef double largest_move = 0, total_weight = 0, move, updated
    for _ in range(n_clusters):
        if sums[n_features] > 0:  # an empty cluster keeps its centre
            move = 0
            for f in range(n_features):
                updated = sums[f] / sums[n_features]
                move += (updated - centers[f]) * (updated - centers[f])
                centers[f] = updated
            largest_move = max(largest_move, move)
            total_weight += sums[n_features]
        sums += n_features + 1
        centers += n_features
    return tol > 0 and (largest_move - rounding) * total_weight <= tol * tol * sums[0]


cdef inline void write_memberships(
    Block* block, void* out, bint to_float32, Py_ssize_t first
) noexcept nogil:
    """After `grade`: a row of `out` for each point, from row `first` on."""
    cdef Py_ssize_t width = block.width, n_clusters = block.n_clusters, count = block.count, i, j
    cdef double* grades = block.grades
    cdef vec inverse, value
    for i from 0 <= i < block.count by LANES:
        inverse = vreciprocal(vload(block.total + i))
        for j in range(n_clusters):
            value = vload(grades + j * width + i)
            value = if_less(value, splat(negligible()), splat(0), value * inverse)
            vstore(grades + j * width + i, value)
    for j in range(n_clusters):
        for i in range(count):
            if to_float32:
                (<float*>out)[(first + i) * n_clusters + j] = <float>grades[j * width + i]
            else:
                (<double*>out)[(first + i) * n_clusters + j] = grades[j * width + i]


cdef inline void write_labels(const Block* block, int64_t* labels) noexcept nogil:
    """After `grade`: the first cluster whose ratio is 1, which marks the nearest."""
    cdef Py_ssize_t width = block.width, i, j
    cdef vec label
    for i from 0 <= i < block.count by LANES:
        label = splat(0)
        for j in reversed(range(block.n_clusters)):
            label = if_less(vload(block.weights + j * width + i), splat(1), label, splat(j))
        vstore(block.nearest + i, label)
    for i in range(block.count):
        labels[i] = <int64_t>block.nearest[i]
