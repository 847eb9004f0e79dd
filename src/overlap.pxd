# Overlapping fuzzy sets on a line. A set peaks at its centre and ends at the neighbouring centres,
# so a value lies in at most two. The knots are the centres, between the outer feet of the first and
# the last set, and they are held as the edges of a partition: set j peaks at knot j + 1.

from libc.math cimport M_PI, erf, exp, sqrt
from libc.stdint cimport int64_t

from partition cimport OUTSIDE, Partition, locate


cdef enum:
    TRIANGLE = 0
    TRAPEZOID = 1
    GAUSSIAN = 2


# The `count` sets from `first` on are active.
cdef struct Active:
    int64_t first
    int64_t count
    double grades[2]


cdef inline double grade_at(int shape, double distance) noexcept nogil:
    """`distance` is 0 at the set's centre and 1 at the next knot."""
    if shape == TRIANGLE:
        return 1 - distance
    if shape == TRAPEZOID:
        return max(0.0, min(1.0, 1.5 - 2 * distance))
    return exp(-4.5 * distance * distance) if distance < 1 - 1e-9 else 0


cdef inline double area_to(int shape, double distance) noexcept nogil:
    """The integral of `grade_at` from 0."""
    cdef double sloped = max(0.0, min(0.5, distance - 0.25))
    if shape == TRIANGLE:
        return distance * (1 - distance / 2)
    if shape == TRAPEZOID:
        return min(distance, 0.25) + sloped * (1 - sloped)
    return sqrt(M_PI / 18) * erf(sqrt(4.5) * distance)


cdef inline void activate(
    const Partition* knots, int shape, double alpha_cut, double x, Active* active
) noexcept nogil:
    """The sets whose grade passes the cut; if none does, the nearest one with a grade of 1."""
    cdef int64_t span = locate(knots, x), n_sets = knots.count - 1
    active.count, active.grades[0] = 1, 1
    if span == OUTSIDE:
        active.first = n_sets - 1 if x > knots.edges[1] else 0
        return
    cdef const double* ends = knots.edges + span
    cdef double distance = max(0.0, (x - ends[0]) / (ends[1] - ends[0]))
    cdef double below = grade_at(shape, distance) if span > 0 else 0
    cdef double above = grade_at(shape, 1 - distance) if span < n_sets else 0
    # Forecasts often lie on a centre. With some slack, rounding cannot activate its neighbour.
    if below > alpha_cut + 1e-9:
        active.first, active.grades[0], active.grades[1] = span - 1, below, above
        active.count += above > alpha_cut + 1e-9
    elif above > alpha_cut + 1e-9:
        active.first, active.grades[0] = span, above
    else:
        active.first = max(0, min(n_sets - 1, span - (distance < 0.5 - 1e-9)))
