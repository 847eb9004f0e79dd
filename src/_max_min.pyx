"""Song and Chissom's max-min composition for keys of several sets. Shapes are those of _tables.pyx.

A set has grade 1 on its interval and 0.5 on the two beside it, so it meets the sets up to two away
at 0.5. A key thus meets a relation at 1 if they are equal, at 0.5 if each of its sets is within two
of the relation's, and otherwise not at all. Up to 5^order keys meet each relation, too many for a
table. So the table holds the keys that were seen, and any other is composed when it occurs. The
relations are sorted, which lets a search skip all those that start with a set too far away.
"""

from libc.math cimport NAN, isnan
from libc.stdint cimport int64_t

from fuzzyts._kernels._lagged cimport Block, at_lag, step_along
from fuzzyts._kernels._runtime cimport Workspace, require
from fuzzyts._kernels._tables cimport export_groups, view_groups, view_partition
from partition cimport OUTSIDE, Partition, locate, middle, midpoint
from tally cimport ABSENT, Tally, empty_tally, find, find_or_add

cdef struct Model:
    Partition partition
    Tally groups
    const int64_t* relations
    Py_ssize_t n_relations
    Py_ssize_t order
    int64_t* key
    # The output's grade on each interval, and a list of the intervals that have one.
    double* grades
    int64_t* graded
    Py_ssize_t n_graded


cdef Model new_model(tuple partition, const int64_t[:, ::1] relations, Workspace work) except *:
    cdef Model model
    require(relations is not None and relations.shape[0] > 0 and relations.shape[1] > 1)
    model.partition = view_partition(partition)
    model.relations, model.n_relations = &relations[0, 0], relations.shape[0]
    model.order, model.n_graded = relations.shape[1] - 1, 0
    model.key = <int64_t*>work.take(model.order)
    model.grades = work.take(model.partition.count)
    model.graded = <int64_t*>work.take(model.partition.count)
    return model


cdef inline void raise_grade(Model* model, int64_t interval, double grade) noexcept nogil:
    if 0 <= interval < model.partition.count:
        if model.grades[interval] == 0:
            model.graded[model.n_graded] = interval
            model.n_graded += 1
        model.grades[interval] = max(model.grades[interval], grade)


cdef inline Py_ssize_t first_at_least(
    const Model* model, Py_ssize_t low, Py_ssize_t high, Py_ssize_t column, int64_t bound
) noexcept nogil:
    cdef Py_ssize_t row
    while low < high:
        row = (low + high) // 2
        if model.relations[row * (model.order + 1) + column] < bound:
            low = row + 1
        else:
            high = row
    return low


cdef void meet(
    Model* model, const int64_t* key, Py_ssize_t low, Py_ssize_t high, Py_ssize_t column, bint equal
) noexcept nogil:
    """The relations from `low` to `high` agree before `column`, and meet the key that far."""
    cdef Py_ssize_t end, row
    cdef int64_t near, follower
    if column == model.order:
        for row in range(low, high):
            follower = model.relations[row * (column + 1) + column]
            if 0 <= follower < model.partition.count:
                raise_grade(model, follower - 1, 0.5)
                raise_grade(model, follower, 1 if equal else 0.5)
                raise_grade(model, follower + 1, 0.5)
        return
    low = first_at_least(model, low, high, column, key[column] - 2)
    for near in range(key[column] - 2, key[column] + 3):
        end = first_at_least(model, low, high, column, near + 1)
        if low < end:
            meet(model, key, low, end, column + 1, equal and near == key[column])
        low = end


cdef double compose(Model* model, const int64_t* key) noexcept nogil:
    """The middle of the output's one peak, or else its centroid; NaN if it is 0 everywhere."""
    cdef Py_ssize_t i, n_peaks = 0
    cdef int64_t interval, first = 0, last = 0
    cdef double grade, peak = 0, total = 0, weight = 0
    model.n_graded = 0
    meet(model, key, 0, model.n_relations, 0, True)
    for i in range(model.n_graded):
        interval = model.graded[i]
        grade, model.grades[interval] = model.grades[interval], 0
        total += grade * middle(&model.partition, interval)
        weight += grade
        if grade > peak:
            peak, n_peaks, first, last = grade, 1, interval, interval
        elif grade == peak:
            n_peaks, first, last = n_peaks + 1, min(first, interval), max(last, interval)
    if last - first + 1 == n_peaks:
        return (model.partition.edges[first] + model.partition.edges[last + 1]) / 2
    return total / weight if n_peaks else NAN


def compose_groups(tuple partition, const int64_t[:, ::1] relations):
    """The groups of the keys that occur in the sorted `relations`."""
    cdef Workspace work = Workspace()
    cdef Model model = new_model(partition, relations, work)
    cdef Tally groups = empty_tally(model.order)
    cdef Py_ssize_t i, row, size
    with nogil:
        for i in range(model.n_relations):
            size = groups.size
            row = find_or_add(&groups, &relations[i, 0], model.order, work)
            if row == size:
                groups.values[row] = compose(&model, &relations[i, 0])
                work.tick(<double>model.n_relations * model.order)
    return export_groups(&groups)


cdef int forecast(void* context, const Block* block, Workspace work) except -1 nogil:
    cdef Model* model = <Model*>context
    cdef Py_ssize_t i, k, row, order = model.order
    cdef bint inside
    cdef double value
    for i in range(block.count):
        inside, value = True, NAN
        for k in range(order):
            model.key[k] = locate(&model.partition, at_lag(block, order - k)[i])
            inside &= model.key[k] != OUTSIDE
        row = find(&model.groups, model.key, order)
        if row != ABSENT:
            value = model.groups.values[row]
        elif inside:
            value = compose(model, model.key)
            work.tick(<double>model.n_relations * order)
        if isnan(value):
            value = 0
            for k in range(order):
                value += (k + 1) * midpoint(&model.partition, at_lag(block, order - k)[i])
            value /= order * (order + 1) // 2
        block.out[i] = value
    return work.tick(32.0 * block.count * order)


def run(
    tuple partition, relations, tuple groups, const double[::1] state not None, inputs, outputs,
    int mode,
):
    """As `step_along`. A key that meets no relation forecasts its own midpoints, as in Chen's."""
    cdef Workspace work = Workspace()
    cdef Model model = new_model(partition, relations, work)
    require(state.shape[0] == model.order)
    model.groups = view_groups(groups, model.order)
    return step_along(forecast, &model, state, inputs, outputs, mode, work)
