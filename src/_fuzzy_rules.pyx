"""Rules on overlapping sets: learning them, forecasting from them, and drawing from their density.

inputs is (knots, lags, shape, alpha_cut): a tuple with the knots (see overlap.pxd) of the series
and then of each regressor, and the lags in rising order. A key has a set for each lag, from the
oldest, and then one for each regressor. relations (r, width + 1) and their weights (r) are as in
_tables.pyx, and so are the groups. An index is (groups, totals (g), starts (g + 1), followers (r),
weights (r)): each group's total weight, and its relations from starts[g] to starts[g + 1].

Only the keys that occur are stored. The work is table look-ups: one build serves all CPUs.
"""

from libc.math cimport sqrt
from libc.stdint cimport int64_t

from fuzzyts._kernels._lagged cimport DRAW, Block, at_lag, step_along
from fuzzyts._kernels._runtime cimport Workspace, require
from fuzzyts._kernels._tables cimport (
    copy_out, export_groups, export_relations, view_groups, view_partition,
)
from overlap cimport Active, activate, area_to, grade_at
from partition cimport OUTSIDE, Partition, locate
from tally cimport ABSENT, Tally, empty_tally, find, find_or_add

import numpy as np


cdef struct Model:
    Partition* knots
    const int64_t* lags
    Py_ssize_t n_lags
    Py_ssize_t width
    int shape
    double alpha_cut
    bint probabilistic
    const double* regressors
    Active* active  # for each place in the key, and then for the follower
    int64_t* key
    # What was learnt.
    Tally groups
    const double* totals
    const int64_t* starts
    const int64_t* followers
    const double* weights
    Py_ssize_t n_relations
    double low, high, spread
    # The weight of each set in the next value's density; 0 outside of first_set to last_set.
    double* mixture
    int64_t first_set, last_set
    double widen


cdef Model new_model(
    inputs, bint probabilistic, const double[:, ::1] X, Py_ssize_t n, Workspace work
) except *:
    cdef Model model
    cdef const int64_t[::1] lags
    cdef Py_ssize_t k
    cdef tuple knots
    knots, lags, model.shape, model.alpha_cut = inputs
    require(lags is not None and lags.shape[0] > 0 and lags[0] > 0)
    for k in range(1, lags.shape[0]):
        require(lags[k] > lags[k - 1])
    require(len(knots) == 1 + (0 if X is None else X.shape[1]) and (X is None or X.shape[0] == n))
    model.lags, model.n_lags, model.probabilistic = &lags[0], lags.shape[0], probabilistic
    model.width = model.n_lags + len(knots) - 1
    require(model.width < 32 or model.alpha_cut >= 0.5)
    model.regressors = NULL
    if X is not None and n > 0 and X.shape[1] > 0:
        model.regressors = &X[0, 0]
    model.knots = <Partition*>work.take(len(knots), sizeof(Partition) // sizeof(double) + 1)
    for k in range(len(knots)):
        model.knots[k] = view_partition((knots[k], False))
        require(model.knots[k].count > 1)
    model.active = <Active*>work.take(model.width + 1, sizeof(Active) // sizeof(double))
    model.key = <int64_t*>work.take(model.width + 1)
    return model


cdef inline int64_t activate_inputs(
    const Model* model, const Block* block, Py_ssize_t i, Py_ssize_t width
) noexcept nogil:
    """Finds the active sets of each input of forecast i, and returns the number of their keys."""
    cdef Py_ssize_t k, n_lags = model.n_lags, time = block.time + i * block.time_step
    cdef int64_t n_keys = 1
    cdef double x
    for k in range(width):
        if k < n_lags:
            x = at_lag(block, model.lags[n_lags - 1 - k])[i]
        else:
            x = model.regressors[time * (width - n_lags) + k - n_lags]
        activate(
            model.knots + max(0, k + 1 - n_lags), model.shape, model.alpha_cut, x, model.active + k
        )
        n_keys *= model.active[k].count
    return n_keys


cdef inline double choose_key(const Model* model, int64_t number, Py_ssize_t width) noexcept nogil:
    """Sets `key` to the active key of that number, and returns its weight in the forecast."""
    cdef Py_ssize_t k
    cdef int64_t second
    cdef double product = 1, least = 1
    for k in range(width):
        second = number & (model.active[k].count - 1)
        number >>= model.active[k].count - 1
        model.key[k] = model.active[k].first + second
        product *= model.active[k].grades[second]
        least = min(least, model.active[k].grades[second])
    if model.probabilistic:
        return product
    return least if width > model.n_lags else 1


cdef inline int tally_step(
    const Model* model, const Block* block, Py_ssize_t i, Py_ssize_t width, Tally* relations,
    Workspace work,
) except -1 nogil:
    cdef Active* target = model.active + width
    cdef int64_t number, j, n_keys = activate_inputs(model, block, i, width)
    cdef Py_ssize_t row
    cdef double strength
    activate(model.knots, model.shape, model.alpha_cut, block.present[i], target)
    for number in range(n_keys):
        strength = choose_key(model, number, width)
        for j in range(target.count):
            model.key[width] = target.first + j
            row = find_or_add(relations, model.key, width + 1, work)
            relations.weights[row] += strength * target.grades[j] if model.probabilistic else 1
    return pace(work, i, n_keys, width)


cdef inline int pace(
    Workspace work, Py_ssize_t i, int64_t n_keys, Py_ssize_t width
) except -1 nogil:
    """Small steps are counted 64 at a time, since counting costs as much as a look-up."""
    if n_keys > 16:
        return work.tick(32.0 * n_keys * width)
    return work.tick(32.0 * 64 * 16 * width) if i % 64 == 0 else 0


def learn(
    inputs, bint probabilistic, const double[::1] y not None, const double[:, ::1] X,
    Py_ssize_t max_relations,
):
    """(relations, weights), or None once there are more than `max_relations`."""
    cdef Workspace work = Workspace()
    cdef Model model = new_model(inputs, probabilistic, X, y.shape[0], work)
    cdef Py_ssize_t t, depth = model.lags[model.n_lags - 1]
    require(depth < y.shape[0])
    cdef Block block = Block(&y[0], 1, y.shape[0], 0, 1, NULL, NULL)
    cdef Tally relations = empty_tally(model.width + 1)
    with nogil:
        for t in range(depth, y.shape[0]):
            # With a constant width, the loops over it unroll.
            if model.width == 1:
                tally_step(&model, &block, t, 1, &relations, work)
            elif model.width == 2:
                tally_step(&model, &block, t, 2, &relations, work)
            else:
                tally_step(&model, &block, t, model.width, &relations, work)
            if relations.size > max_relations:
                break
    return None if relations.size > max_relations else export_relations(&relations)


def index(
    const double[::1] centers not None, const int64_t[:, ::1] relations not None,
    const double[::1] weights not None,
):
    """Groups the relations by key. A group's value is the weighted mean centre of its followers."""
    cdef Py_ssize_t i, row, n = relations.shape[0], width = relations.shape[1] - 1
    require(width > 0 and 0 < n == weights.shape[0])
    for i in range(n):
        require(0 <= relations[i, width] < centers.shape[0])
    cdef Workspace work = Workspace()
    cdef Tally groups = empty_tally(width)
    cdef int64_t* rows = <int64_t*>work.take(n)
    cdef int64_t* starts = <int64_t*>work.take(n + 2)
    cdef int64_t* followers = <int64_t*>work.take(n)
    cdef double* grouped = work.take(n)
    with nogil:
        for i in range(n):
            rows[i] = row = find_or_add(&groups, &relations[i, 0], width, work)
            groups.weights[row] += weights[i]
            # A running mean, which is exact for one follower and cannot underflow.
            groups.values[row] += (
                weights[i] / groups.weights[row]
                * (centers[relations[i, width]] - groups.values[row])
            )
            starts[row + 2] += 1
            pace(work, i, 1, width)
        for row in range(groups.size):
            starts[row + 2] += starts[row + 1]
        for i in range(n):
            row = starts[rows[i] + 1]
            followers[row], grouped[row] = relations[i, width], weights[i]
            starts[rows[i] + 1] += 1
    return (
        export_groups(&groups),
        copy_out(groups.weights, groups.size, np.float64),
        copy_out(starts, groups.size + 1, np.int64),
        copy_out(followers, n, np.int64),
        copy_out(grouped, n, np.float64),
    )


cdef int attach(Model* model, tuple index, const double[::1] extent, Py_ssize_t depth) except -1:
    """`extent` is the lowest and the highest value that rules apply to, and `spread`."""
    cdef const double[::1] totals, weights
    cdef const int64_t[::1] starts, followers
    groups, totals, starts, followers, weights = index
    require(totals is not None and weights is not None)
    require(starts is not None and followers is not None)
    model.groups = view_groups(groups, model.width)
    require(totals.shape[0] == starts.shape[0] - 1 == model.groups.size)
    require(0 < followers.shape[0] == weights.shape[0] and depth == model.lags[model.n_lags - 1])
    model.totals, model.starts = &totals[0], &starts[0]
    model.followers, model.weights, model.n_relations = &followers[0], &weights[0], weights.shape[0]
    require(extent is not None and extent.shape[0] == 3)
    model.low, model.high, model.spread = extent[0], extent[1], extent[2]
    return 0


cdef inline double expect(
    const Model* model, const Block* block, Py_ssize_t i, Py_ssize_t width, Workspace work
) except? -1 nogil:
    cdef double newest = at_lag(block, model.lags[0])[i], total = 0, weight = 0, strength, value
    if not model.low <= newest <= model.high:
        return newest
    cdef int64_t number, n_keys = activate_inputs(model, block, i, width)
    cdef Py_ssize_t row
    for number in range(n_keys):
        strength = choose_key(model, number, width)
        row = find(&model.groups, model.key, width)
        if row != ABSENT:
            value = model.groups.values[row]
            if model.probabilistic:
                strength *= model.totals[row]
        elif model.probabilistic:
            continue
        else:
            value = model.knots.edges[model.key[model.n_lags - 1] + 1]
        total += strength * (value - newest)
        weight += strength
    pace(work, i, n_keys, width)
    return newest + total / weight if weight > 0 else newest


cdef int forecast(void* context, const Block* block, Workspace work) except -1 nogil:
    cdef Model model = (<Model*>context)[0]
    cdef Py_ssize_t i
    for i in range(block.count):
        if model.width == 1:
            block.out[i] = expect(&model, block, i, 1, work)
        elif model.width == 2:
            block.out[i] = expect(&model, block, i, 2, work)
        else:
            block.out[i] = expect(&model, block, i, model.width, work)
    return 0


cdef double mix(Model* model, const Block* block, Py_ssize_t i, Workspace work) except? -1 nogil:
    """Fills `mixture` for forecast i, and returns its sum: 0 if no rule applies."""
    cdef int64_t number, j, n_keys, at
    cdef Py_ssize_t row
    cdef double strength, total = 0
    for j in range(model.first_set, model.last_set + 1):
        model.mixture[j] = 0
    model.first_set, model.last_set = model.knots.count, -1
    if not model.low <= at_lag(block, model.lags[0])[i] <= model.high:
        return 0
    n_keys = activate_inputs(model, block, i, model.width)
    for number in range(n_keys):
        strength = choose_key(model, number, model.width)
        row = find(&model.groups, model.key, model.width)
        if row == ABSENT:
            continue
        for at in range(max(model.starts[row], 0), min(model.starts[row + 1], model.n_relations)):
            j = model.followers[at]
            if 0 <= j < model.knots.count - 1:
                model.mixture[j] += strength * model.weights[at]
                total += strength * model.weights[at]
                model.first_set, model.last_set = min(model.first_set, j), max(model.last_set, j)
    work.tick(32.0 * (n_keys * model.width + model.knots.count))
    return total


cdef inline double side_mass(const Model* model, int64_t j, int64_t span) noexcept nogil:
    """The part of set j's weight that lies between knot `span` and the next."""
    cdef const double* knots = model.knots.edges
    if not model.first_set <= j <= model.last_set:
        return 0
    return model.mixture[j] * ((knots[span + 1] - knots[span]) / (knots[j + 2] - knots[j]))


cdef double quantile(const Model* model, double mass) noexcept nogil:
    """The value under which the mixture has that much of its weight."""
    cdef int64_t span = model.first_set
    cdef double below, above, whole = area_to(model.shape, 1), at = 0.5, step = 0.25, covered
    while True:
        below, above = side_mass(model, span - 1, span), side_mass(model, span, span)
        if mass < below + above or span > model.last_set:
            break
        mass -= below + above
        span += 1
    mass = (mass - above) * whole
    while step > 1e-8:
        covered = below * area_to(model.shape, at) - above * area_to(model.shape, 1 - at)
        at += step if covered < mass else -step
        step /= 2
    return model.knots.edges[span] + at * (model.knots.edges[span + 1] - model.knots.edges[span])


cdef int draw(void* context, const Block* block, Workspace work) except -1 nogil:
    """Where no rule applies, the density is a triangle within `spread` of the newest value."""
    cdef Model* model = <Model*>context
    cdef Py_ssize_t i
    cdef double total, u, mean, value
    for i in range(block.count):
        total, u = mix(model, block, i, work), block.draws[i]
        if total > 0:
            value = quantile(model, u * total)
        else:
            value = sqrt(2 * u) - 1 if u < 0.5 else 1 - sqrt(2 - 2 * u)
            value = at_lag(block, model.lags[0])[i] + model.spread * value
        if model.widen != 1:
            mean = expect(model, block, i, model.width, work)
            value = mean + model.widen * (value - mean)
        block.out[i] = value
    return work.tick(200.0 * block.count)


cdef int make_room_to_mix(Model* model, Workspace work) except -1:
    model.mixture, model.first_set, model.last_set = work.take(model.knots.count), 0, -1
    return 0


def run(
    inputs, bint probabilistic, tuple index, const double[::1] extent, X,
    const double[::1] state not None, const double[:, ::1] given not None, outputs, int mode,
    double widen=1,
):
    """As `step_along`. Drawn values lie `widen` times as far from their forecast as is due."""
    cdef Workspace work = Workspace()
    cdef Model model = new_model(inputs, probabilistic, X, given.shape[1], work)
    attach(&model, index, extent, state.shape[0])
    if mode != DRAW:
        return step_along(forecast, &model, state, given, outputs, mode, work)
    make_room_to_mix(&model, work)
    model.widen = widen
    return step_along(draw, &model, state, given, outputs, mode, work)


def density(
    inputs, tuple index, const double[::1] extent, X, const double[::1] state not None,
    const double[::1] values not None, double[::1] out not None,
):
    """The probability density of the value after `state`, at each of `values`."""
    cdef Workspace work = Workspace()
    cdef Model model = new_model(inputs, True, X, 1, work)
    attach(&model, index, extent, state.shape[0])
    make_room_to_mix(&model, work)
    require(out.shape[0] == values.shape[0])
    cdef Block block = Block(&state[0] + state.shape[0], 1, 1, 0, 0, NULL, NULL)
    cdef double total, distance, length, newest = at_lag(&block, model.lags[0])[0]
    cdef Py_ssize_t i
    cdef int64_t span
    with nogil:
        total = mix(&model, &block, 0, work)
        for i in range(values.shape[0]):
            pace(work, i, 1, 1)
            span = locate(model.knots, values[i])
            if not total > 0:
                distance = max(values[i] - newest, newest - values[i]) / model.spread
                out[i] = max(0.0, 1 - distance) / model.spread
            elif span == OUTSIDE:
                out[i] = 0
            else:
                length = model.knots.edges[span + 1] - model.knots.edges[span]
                distance = max(0.0, (values[i] - model.knots.edges[span]) / length)
                out[i] = (
                    side_mass(&model, span - 1, span) * grade_at(model.shape, distance)
                    + side_mass(&model, span, span) * grade_at(model.shape, 1 - distance)
                ) / (total * area_to(model.shape, 1)) / length


def fuzzify(knots, int shape, double alpha_cut, const double[::1] values not None):
    """The first active set of each value, and its grades (n, 2) in that set and in the next."""
    cdef Partition partition = view_partition((knots, False))
    require(partition.count > 1)
    result = np.empty(values.shape[0], np.int64), np.zeros((values.shape[0], 2))
    cdef int64_t[::1] first = result[0]
    cdef double[:, ::1] grades = result[1]
    cdef Active active
    cdef Py_ssize_t i, j
    for i in range(values.shape[0]):
        activate(&partition, shape, alpha_cut, values[i], &active)
        first[i] = active.first
        for j in range(active.count):
            grades[i, j] = active.grades[j]
    return result
