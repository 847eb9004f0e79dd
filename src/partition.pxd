# Intervals between rising edges, closed on the left. Past its ends a partition goes on with
# intervals as long as the outermost ones; those have a midpoint, but no number.

from libc.math cimport fabs, floor
from libc.stdint cimport int64_t


cdef enum:
    OUTSIDE = -1


cdef struct Partition:
    const double* edges  # count + 1 of them
    Py_ssize_t count
    bint closed  # whether the last edge belongs to the last interval
    double density  # intervals per unit, were they of equal length
    double slack


cdef inline Partition partition_of(
    const double* edges, Py_ssize_t count, bint closed
) noexcept nogil:
    cdef double narrow = min(edges[1] - edges[0], edges[count] - edges[count - 1])
    # Means of midpoints often lie on an edge. With some slack, rounding cannot choose their side.
    return Partition(edges, count, closed, count / (edges[count] - edges[0]), 1e-9 * narrow)


cdef inline int64_t locate(const Partition* partition, double x) noexcept nogil:
    """The number of the interval that holds x, or OUTSIDE, as for NaN."""
    cdef const double* edges = partition.edges
    cdef double nudged = x + partition.slack
    cdef double guess = (nudged - edges[0]) * partition.density
    cdef Py_ssize_t low, half, size = partition.count
    if 0 <= guess < size:
        low = <Py_ssize_t>guess
        if edges[low] <= nudged < edges[low + 1]:
            return low
    if not edges[0] <= nudged < edges[size]:
        if partition.closed and fabs(x - edges[size]) <= partition.slack:
            return size - 1
        return OUTSIDE
    low = 0
    while size > 1:
        half = size // 2
        low += half if edges[low + half] <= nudged else 0
        size -= half
    return low


cdef inline double middle(const Partition* partition, int64_t interval) noexcept nogil:
    return 0.5 * (partition.edges[interval] + partition.edges[interval + 1])


cdef inline double midpoint(const Partition* partition, double x) noexcept nogil:
    """The middle of the interval that holds x, past the ends too."""
    cdef int64_t interval = locate(partition, x)
    if interval != OUTSIDE:
        return middle(partition, interval)
    cdef const double* end = partition.edges
    if x >= end[0]:
        end += partition.count - 1
    cdef double length = end[1] - end[0]
    cdef double steps = floor((x + partition.slack - end[0]) / length)
    # So far out that intervals are finer than the numbers, x is its own midpoint.
    return end[0] + (steps + 0.5) * length if fabs(steps) < 1e15 else x


cdef inline int64_t locate_nearest(const Partition* partition, double x) noexcept nogil:
    """The number of the interval that holds x, or of the outermost one on its side."""
    cdef int64_t interval = locate(partition, x)
    if interval != OUTSIDE:
        return interval
    return partition.count - 1 if x > partition.edges[0] else 0
