"""Fuzzy relation tables: learning them, and forecasting from them.

A partition is (edges, closed), as in partition.pxd, and a set is the number of an interval.
relations (r, width + 1) are the distinct runs of a key and the set that followed it, and counts
(r) says how often each occurred. groups is (keys (g, width), forecasts (g), slots), a table as in
tally.pxd. The number of rows is unknown beforehand, so these functions allocate their results.

The work is table look-ups, which vector instructions do not speed up: one build serves all CPUs.
"""

from libc.math cimport isnan
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from fuzzyts._kernels._runtime cimport Workspace, require
from partition cimport OUTSIDE, Partition, locate, middle, midpoint, partition_of
from tally cimport ABSENT, Tally, clear, empty_tally, find, find_or_add

import numpy as np

cdef enum:
    # Looking at the clock costs as much as a look-up, so it is done once in this many.
    STEPS_PER_TICK = 256


cdef struct Rules:
    Partition partition
    Tally groups
    # NULL, or how much of a forecast is the last value: for an unseen key, then for each group.
    const double* last_shares


cdef Partition view_partition(tuple partition) except *:
    cdef const double[::1] edges
    edges, closed = partition
    require(edges is not None and edges.shape[0] >= 2)
    return partition_of(&edges[0], edges.shape[0] - 1, closed)


cdef Tally view_groups(tuple groups, Py_ssize_t width) except *:
    cdef const int64_t[:, ::1] keys
    cdef const double[::1] forecasts
    cdef const int64_t[::1] slots
    keys, forecasts, slots = groups
    require(keys is not None and forecasts is not None and slots is not None)
    require(keys.shape[0] == forecasts.shape[0] > 0 and keys.shape[1] == width > 0)
    require(slots.shape[0] > 0)
    return Tally(
        width, keys.shape[0], slots.shape[0], <int64_t*>&slots[0], <int64_t*>&keys[0, 0],
        NULL, <double*>&forecasts[0],
    )


cdef Rules view_rules(tuple partition, tuple groups, Py_ssize_t width) except *:
    return Rules(view_partition(partition), view_groups(groups, width), NULL)


cdef object copy_out(const void* source, shape, dtype):
    array = np.empty(shape, dtype)
    cdef unsigned char[::1] target = array.data.cast("B")
    memcpy(&target[0], source, target.shape[0])
    return array


cdef tuple export_groups(const Tally* groups):
    return (
        copy_out(groups.keys, (groups.size, groups.width), np.int64),
        copy_out(groups.values, groups.size, np.float64),
        copy_out(groups.slots, groups.n_slots, np.int64),
    )


cdef tuple export_relations(const Tally* relations):
    return (
        copy_out(relations.keys, (relations.size, relations.width), np.int64),
        copy_out(relations.weights, relations.size, np.float64),
    )


cdef inline int pace(Workspace work, Py_ssize_t step, Py_ssize_t width) except -1 nogil:
    if step % STEPS_PER_TICK == 0:
        work.tick(32.0 * STEPS_PER_TICK * width)
    return 0


def fuzzify(tuple partition, const double[::1] values not None):
    """The set of each value; -1 past the ends of the partition."""
    cdef Partition intervals = view_partition(partition)
    cdef Workspace work = Workspace()
    cdef Py_ssize_t t
    result = np.empty(values.shape[0], np.int64)
    cdef int64_t[::1] sets = result
    with nogil:
        for t in range(values.shape[0]):
            sets[t] = locate(&intervals, values[t])
            pace(work, t, 1)
    return result


def count_relations(const int64_t[::1] sets not None, Py_ssize_t width, Py_ssize_t stride):
    """(relations, counts) of the runs of width + 1 sets that start at every `stride`-th one."""
    require(0 < width < sets.shape[0] and stride > 0)
    cdef Workspace work = Workspace()
    cdef Tally relations = empty_tally(width + 1)
    cdef Py_ssize_t t, row
    with nogil:
        for t in range((sets.shape[0] - width - 1) // stride + 1):
            if width == 1:
                row = find_or_add(&relations, &sets[t * stride], 2, work)
            else:
                row = find_or_add(&relations, &sets[t * stride], width + 1, work)
            relations.weights[row] += 1
            pace(work, t, width)
    return export_relations(&relations)


def weigh_relations(const int64_t[::1] sets not None, Py_ssize_t count, str scheme, double base=1):
    """(relations, weights) of first order, where a transition's weight depends on its turn.

    The r-th of the n transitions out of a set weighs r under "rank", and base^(r - n) under
    "exponential". Under "trend" it weighs its rank among those that go the same way.
    """
    cdef Py_ssize_t step, t, row, n = sets.shape[0] - 1
    cdef bint backward = scheme == "exponential", by_direction = scheme == "trend"
    require(n > 0 and base >= 1)
    for t in range(n):
        require(0 <= sets[t] < count)
    cdef Workspace work = Workspace()
    cdef Tally relations = empty_tally(2)
    cdef double* latest = work.take(count, 3)
    cdef double* weight
    with nogil:
        for step in range(n):
            t = n - 1 - step if backward else step
            weight = latest + 3 * sets[t]
            if by_direction:
                weight += (sets[t + 1] >= sets[t]) + (sets[t + 1] > sets[t])
            if not backward or weight[0] == 0:
                weight[0] += 1
            else:
                # The floor keeps clear of subnormal numbers, which are slow.
                weight[0] = max(weight[0] / base, 1e-100)
            row = find_or_add(&relations, &sets[t], 2, work)
            relations.weights[row] += weight[0]
            pace(work, step, 1)
    return export_relations(&relations)


cdef inline int add_to_group(
    Tally* groups, const int64_t* key, double value, double weight, Workspace work
) except -1 nogil:
    cdef Py_ssize_t row = find_or_add(groups, key, groups.width, work)
    groups.weights[row] += weight
    groups.values[row] += weight * value
    return 0


cdef void take_means(Tally* groups) noexcept nogil:
    cdef Py_ssize_t row
    for row in range(groups.size):
        groups.values[row] /= groups.weights[row]


cdef int require_sets(
    const int64_t[:, ::1] relations, Py_ssize_t column, Py_ssize_t count
) except -1:
    cdef Py_ssize_t row
    require(relations.shape[0] > 0 and 0 <= column < relations.shape[1])
    for row in range(relations.shape[0]):
        require(0 <= relations[row, column] < count)
    return 0


def mean_groups(
    tuple partition, const int64_t[:, ::1] relations not None, const double[::1] weights not None
):
    """Groups that forecast the weighted mean of the midpoints that followed their key."""
    cdef Partition intervals = view_partition(partition)
    cdef Py_ssize_t row, width = relations.shape[1] - 1
    require(width > 0 and weights.shape[0] == relations.shape[0])
    require_sets(relations, width, intervals.count)
    cdef Workspace work = Workspace()
    cdef Tally groups = empty_tally(width)
    cdef double value
    with nogil:
        for row in range(relations.shape[0]):
            value = middle(&intervals, relations[row, width])
            add_to_group(&groups, &relations[row, 0], value, weights[row], work)
            pace(work, row, width)
        take_means(&groups)
    return export_groups(&groups)


cdef struct Peak:
    double grade
    Py_ssize_t count
    int64_t first
    int64_t last


cdef int compose(
    Tally* grades, int64_t source, int64_t target, Py_ssize_t count, Workspace work
) except -1 nogil:
    """Raise the grade of each (input set, output interval) that source -> target reaches.

    A set has grade 1 on its interval and 0.5 on the two beside it. So under max-min composition
    it meets the sets up to two away at 0.5, and the matrix of the relation is never needed.
    """
    cdef int64_t pair[2]
    cdef int64_t given, interval
    cdef Py_ssize_t row
    for given in range(max(source - 2, 0), min(source + 3, count)):
        for interval in range(max(target - 1, 0), min(target + 2, count)):
            pair[0], pair[1] = given, interval
            row = find_or_add(grades, pair, 2, work)
            grades.values[row] = max(
                grades.values[row], 1.0 if given == source and interval == target else 0.5
            )
    return 0


def max_min_groups(tuple partition, const int64_t[:, ::1] relations not None):
    """Groups that forecast the middle of the output's one peak, or else its centroid."""
    cdef Partition intervals = view_partition(partition)
    require(relations.shape[1] == 2)
    require_sets(relations, 0, intervals.count)
    require_sets(relations, 1, intervals.count)
    cdef Workspace work = Workspace()
    cdef Tally grades = empty_tally(2), groups = empty_tally(1)
    cdef Peak* peaks = <Peak*>work.take(intervals.count, sizeof(Peak) // sizeof(double))
    cdef Peak* peak
    cdef Py_ssize_t row
    cdef int64_t interval
    cdef double grade
    with nogil:
        for row in range(relations.shape[0]):
            compose(&grades, relations[row, 0], relations[row, 1], intervals.count, work)
            pace(work, row, 32)
        for row in range(grades.size):
            interval, grade = grades.keys[2 * row + 1], grades.values[row]
            add_to_group(&groups, &grades.keys[2 * row], middle(&intervals, interval), grade, work)
            peak = &peaks[grades.keys[2 * row]]
            if grade > peak.grade:
                peak[0] = Peak(grade, 1, interval, interval)
            elif grade == peak.grade:
                peak[0] = Peak(
                    grade, peak.count + 1, min(peak.first, interval), max(peak.last, interval)
                )
            pace(work, row, 2)
        take_means(&groups)
        for row in range(groups.size):
            peak = &peaks[groups.keys[row]]
            if peak.last - peak.first + 1 == peak.count:
                groups.values[row] = (
                    intervals.edges[peak.first] + intervals.edges[peak.last + 1]
                ) / 2
    return export_groups(&groups)


cdef double without_group(
    const Partition* partition, const double* lags, Py_ssize_t order
) noexcept nogil:
    """The mean of the lags' own midpoints, weighted 1, 2, ... from the oldest."""
    cdef Py_ssize_t k
    cdef double total = 0
    for k in range(order):
        total += (k + 1) * midpoint(partition, lags[k])
    return total / (order * (order + 1) // 2)


cdef inline double look_up(
    const Rules* rules, const int64_t* key, Py_ssize_t width, const double* lags, Py_ssize_t order
) noexcept nogil:
    cdef Py_ssize_t row = find(&rules.groups, key, width)
    cdef double forecast = (
        without_group(&rules.partition, lags, order) if row == ABSENT else rules.groups.values[row]
    )
    if rules.last_shares == NULL:
        return forecast
    return forecast + rules.last_shares[row + 1] * (lags[order - 1] - forecast)


cdef int forecast_first_order(
    const Rules* rules, const double* values, double* forecasts, Py_ssize_t n, Workspace work
) except -1 nogil:
    """The forecast after each value. On a long series it pays to look each set up just once."""
    cdef Partition partition = rules.partition
    cdef double* by_set = work.take(2, partition.count)
    cdef double* shares = by_set + partition.count
    cdef Py_ssize_t t, row
    cdef int64_t key, found
    for key in range(partition.count):
        row = find(&rules.groups, &key, 1)
        by_set[key] = middle(&partition, key) if row == ABSENT else rules.groups.values[row]
        shares[key] = 0 if rules.last_shares == NULL else rules.last_shares[row + 1]
    for t in range(n):
        found = locate(&partition, values[t])
        if found == OUTSIDE:
            key = found
            forecasts[t] = look_up(rules, &key, 1, values + t, 1)
        elif rules.last_shares == NULL:
            forecasts[t] = by_set[found]
        else:
            forecasts[t] = by_set[found] + shares[found] * (values[t] - by_set[found])
        pace(work, t, 1)
    return 0


def run_lagged(
    tuple partition,
    tuple groups,
    const double[::1] state not None,
    const double[:, ::1] inputs not None,
    double[:, ::1] outputs not None,
    bint simulate,
    const double[::1] last_shares=None,
):
    """Step along each row of `inputs` from `state`, the last values, and return the final state.

    The inputs are values and the outputs their forecasts; or, with `simulate`, the inputs are
    shocks and the outputs the values that they lead to. `last_shares` is as in `Rules`.
    """
    cdef Py_ssize_t path, t, k, order = state.shape[0], h = inputs.shape[1]
    cdef Rules rules = view_rules(partition, groups, order)
    require(outputs.shape[0] == inputs.shape[0] and outputs.shape[1] == h)
    if last_shares is not None:
        require(last_shares.shape[0] == rules.groups.size + 1)
        rules.last_shares = &last_shares[0]
    cdef Workspace work = Workspace()
    cdef double* lags = work.take(2, order)
    cdef int64_t* key = <int64_t*>(lags + order)
    cdef double forecast, value
    with nogil:
        for path in range(inputs.shape[0]):
            for k in range(order):
                lags[k], key[k] = state[k], locate(&rules.partition, state[k])
            if order == 1 and not simulate and h > rules.partition.count:
                outputs[path, 0] = look_up(&rules, key, 1, lags, 1)
                forecast_first_order(&rules, &inputs[path, 0], &outputs[path, 1], h - 1, work)
                lags[0] = inputs[path, h - 1]
                continue
            for t in range(h):
                forecast = look_up(&rules, key, order, lags, order)
                value = inputs[path, t]
                if simulate:
                    value = forecast = forecast + value
                outputs[path, t] = forecast
                for k in range(order - 1):
                    lags[k], key[k] = lags[k + 1], key[k + 1]
                lags[order - 1], key[order - 1] = value, locate(&rules.partition, value)
                pace(work, path * h + t, order)
    return copy_out(lags, order, np.float64)


def run_arma(
    tuple partition,
    tuple groups,
    tuple ar_partition,
    tuple ar_groups,
    tuple error_partition,
    const double[::1] state not None,
    const double[:, ::1] inputs not None,
    double[:, ::1] outputs not None,
    bint simulate,
):
    """As `run_lagged`, for keys and a state of the last value and the first stage's error on it."""
    cdef Py_ssize_t path, t, h = inputs.shape[1]
    cdef Rules rules = view_rules(partition, groups, 2)
    cdef Rules first_stage = view_rules(ar_partition, ar_groups, 1)
    cdef Partition errors = view_partition(error_partition)
    require(state.shape[0] == 2 and outputs.shape[0] == inputs.shape[0] and outputs.shape[1] == h)
    cdef Workspace work = Workspace()
    cdef int64_t key[2]
    cdef int64_t ar_key
    cdef double forecast, value, last = state[0], error = state[1]
    with nogil:
        for path in range(inputs.shape[0]):
            last, error = state[0], state[1]
            for t in range(h):
                key[0], key[1] = locate(&rules.partition, last), locate(&errors, error)
                forecast = look_up(&rules, key, 2, &last, 1)
                value = inputs[path, t]
                if simulate:
                    value = forecast = forecast + value
                outputs[path, t] = forecast
                ar_key = locate(&first_stage.partition, last)
                error = 0 if isnan(last) else value - look_up(&first_stage, &ar_key, 1, &last, 1)
                last = value
                pace(work, path * h + t, 3)
    return np.array([last, error])


def holdout_losses(
    tuple partition,
    const double[::1] y not None,
    const int64_t[:, ::1] error_sets not None,
    Py_ssize_t n_train,
):
    """For each row of `error_sets`, the sum of squares on y[n_train:] of the fuzzy ARMA table
    that was learnt from y[:n_train]."""
    cdef Py_ssize_t candidate, t, n = y.shape[0]
    require(2 <= n_train <= n == error_sets.shape[1])
    cdef const int64_t[::1] sets = fuzzify(partition, y)
    for t in range(n_train):
        require(sets[t] != OUTSIDE)
    result = np.zeros(error_sets.shape[0])
    cdef double[::1] losses = result
    cdef Workspace work = Workspace()
    cdef Rules rules = Rules(view_partition(partition), empty_tally(2), NULL)
    cdef int64_t key[2]
    cdef double miss
    with nogil:
        for candidate in range(error_sets.shape[0]):
            for t in range(1, n_train):
                key[0], key[1] = sets[t - 1], error_sets[candidate, t - 1]
                add_to_group(&rules.groups, key, middle(&rules.partition, sets[t]), 1, work)
            take_means(&rules.groups)
            for t in range(n_train, n):
                key[0], key[1] = sets[t - 1], error_sets[candidate, t - 1]
                miss = y[t] - look_up(&rules, key, 2, &y[t - 1], 1)
                losses[candidate] += miss * miss
            clear(&rules.groups)
            work.tick(64.0 * n)
    return result
