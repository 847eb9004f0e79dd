"""Gathers the errors by which the members are weighed.

A short series has no rows to spare, so its small members are judged one step ahead on the rows that
they were fitted to. A long one is prepared and fitted again without its end, and each member
forecasts that end from many origins.
"""

from libc.math cimport INFINITY, exp, fabs, pow, sqrt
from libc.stdint cimport int64_t

from auto_types cimport (
    N_RANGES, Ensemble, Fitted, Preparation, Prepared, Settings, Traits, clip, learning_window,
    longest_season, prepared_between, restored,
)
from fuzzyts._kernels._auto_intervals cimport HeldOut
from fuzzyts._kernels._auto_prepare cimport learn_preparation
from fuzzyts._kernels._auto_weights cimport (
    Errors, mix_errors, take_errors, weigh_by_paths, weigh_by_steps,
)
from fuzzyts._kernels._member cimport Member, Trials
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows

cdef enum:
    SHORTEST_VALIDATED = 150
    STEPS_PER_RANGE = 12
    FEWEST_ORIGINS = 48
    MOST_ORIGINS = 110
    PAIRED_SEASONS = 30

cdef double GOLDEN_RATIO = 1.618033988749895


cdef Py_ssize_t count_held_out(
    const Ensemble* ensemble, const Settings* settings, Py_ssize_t n
) noexcept nogil:
    cdef const Preparation* preparation = &ensemble.preparation
    cdef Py_ssize_t longest = longest_season(preparation)
    cdef Py_ssize_t count = <Py_ssize_t>min(
        settings.tuning.held_out_share * n,
        max(settings.tuning.held_out_rows, settings.tuning.held_out_seasons * longest),
    )
    if n < SHORTEST_VALIDATED or n - count < 2 * longest or preparation.traits.sparse:
        return 0
    return 0 if preparation.traits.accumulates else count


cdef bint add_row(
    Errors* errors, const Ensemble* ensemble, const Traits* traits, const Prepared* prepared,
    Py_ssize_t t, double shift, double** outputs, Py_ssize_t index,
) noexcept nogil:
    """Adds the errors of row `index` of the outputs, which forecast row t, if all are known."""
    cdef double low = max(0.0 if traits.non_negative else -INFINITY, traits.low / traits.unit)
    cdef double high = traits.high / traits.unit, total = 0.0, value
    cdef double* column = errors.values + errors.n_rows
    cdef const double* priors = ensemble.priors
    cdef const Fitted* fitted
    cdef Py_ssize_t i, j
    if not prepared.rows.observed[t]:
        return False
    shift = (exp(shift) if shift else 1.0) if traits.relative else shift
    for i in range(ensemble.n_members):
        fitted = &ensemble.members[i]
        for j in range(fitted.n_outputs):
            value = outputs[i][index * fitted.stride + j]
            value = value if fitted.restores else restored(traits, prepared, t, value, shift)
            column[0] = clip(value, low, high) - prepared.rows.y[t] if priors[j] > 0 else 0.0
            total += fabs(column[0])
            column += errors.stride
        priors += fitted.n_outputs
    if total < INFINITY:
        errors.n_rows += 1
        return True
    for j in range(errors.n_outputs):
        errors.values[j * errors.stride + errors.n_rows] = 0.0
    return False


cdef int gather_priors(
    Ensemble* ensemble, Py_ssize_t n_ranges, Workspace workspace
) except -1 nogil:
    cdef Py_ssize_t k = 0, i, j
    cdef double total = 1e-300
    for i in range(ensemble.n_members):
        k += ensemble.members[i].n_outputs
    ensemble.n_outputs, ensemble.n_ranges = k, n_ranges
    ensemble.priors, ensemble.errors = workspace.take(k), workspace.take(k)
    ensemble.weights, ensemble.range_steps = workspace.take(n_ranges, k), workspace.take(n_ranges)
    k, ensemble.range_steps[0] = 0, 1.0
    for i in range(ensemble.n_members):
        for j in range(ensemble.members[i].n_outputs):
            ensemble.priors[k] = ensemble.members[i].priors[j]
            k, total = k + 1, total + ensemble.members[i].priors[j]
    for j in range(k):
        ensemble.priors[j] /= total
    for j in range(n_ranges * k):
        ensemble.weights[j] = ensemble.priors[j % k]
    return 0


cdef int weigh_in_sample(
    Ensemble* ensemble, const Settings* settings, const Prepared* prepared, Workspace workspace
) except -1 nogil:
    cdef const Traits* traits = &ensemble.preparation.traits
    cdef Py_ssize_t n = min(prepared.rows.n, learning_window(longest_season(&ensemble.preparation)))
    cdef Prepared window = prepared_between(prepared, prepared.rows.n - n, prepared.rows.n)
    gather_priors(ensemble, 1, workspace)
    cdef void* mark = workspace.mark()
    cdef double** outputs = <double**>workspace.take_bytes(ensemble.n_members, sizeof(double*))
    cdef double* state
    cdef const Fitted* fitted
    cdef Errors errors
    cdef Py_ssize_t i, t
    for i in range(ensemble.n_members):
        fitted = &ensemble.members[i]
        state, outputs[i] = workspace.take(fitted.state_size), workspace.take(n, fitted.stride)
        (<Member>fitted.member).start(fitted, state, prepared.rows.n - n)
        (<Member>fitted.member).advance(fitted, state, &window, outputs[i], True, workspace)
    take_errors(&errors, n, ensemble.n_outputs, workspace)
    for t in range(2, n):
        add_row(&errors, ensemble, traits, &window, t, window.shifts[t], outputs, t)
    ensemble.n_origins = errors.n_rows
    if errors.n_rows:
        ensemble.meta_share = weigh_by_steps(
            &errors, traits.sparse or traits.pauses, settings, ensemble.weights,
            ensemble.errors, workspace,
        )
    workspace.release(mark)
    return 0


cdef int plan_steps(
    const Preparation* preparation, Py_ssize_t n_held_out, Trials* trials, Py_ssize_t* range_starts,
    Workspace workspace,
) except -1 nogil:
    """Range r has the steps from range_starts[r] to range_starts[r + 1], by their index."""
    cdef Py_ssize_t m = preparation.seasons[0].length, done = 1, end, count, r, i
    cdef Py_ssize_t longest = max(longest_season(preparation), 2 * m, 8 * m * (m <= 7), 12)
    longest = min(max(longest, n_held_out // 8 * (m <= 4)), n_held_out // 2)
    trials.steps = <int64_t*>workspace.take(N_RANGES, STEPS_PER_RANGE)
    trials.steps[0], trials.n_steps, range_starts[0] = 1, 1, 0
    for r in range(1, N_RANGES):
        end = max(<Py_ssize_t>(pow(longest, r / (N_RANGES - 1.0)) + 0.5), done + 1)
        count, range_starts[r] = min(end - done, <Py_ssize_t>STEPS_PER_RANGE), trials.n_steps
        for i in range(count):
            trials.steps[trials.n_steps + i] = done + (i + 1) * (end - done) // count
        trials.n_steps, done = trials.n_steps + count, end
    range_starts[N_RANGES] = trials.n_steps
    return 0


cdef Py_ssize_t plan_origins(
    const Preparation* preparation, Py_ssize_t n, Py_ssize_t n_held_out, Trials* trials,
    Workspace workspace,
) except -1 nogil:
    """Returns 2 if every second origin is at the time of day at which the series ends, or else 1.

    What a member knows of tomorrow depends on that time, and most forecasts start from it.
    """
    cdef Py_ssize_t m = preparation.seasons[0].length, i
    cdef Py_ssize_t count = <Py_ssize_t>clip(n / 16 if m > 4 else n, FEWEST_ORIGINS, MOST_ORIGINS)
    cdef Py_ssize_t spacing = (n_held_out + count - 1) // count
    cdef bint paired = m >= 24 and n_held_out >= PAIRED_SEASONS * m
    # A spacing that shares no factor with the season lets every phase be an origin.
    while spacing > 1 and greatest_divisor(spacing, longest_season(preparation)) > 1:
        spacing -= 1
    if paired:
        spacing = m * (1 + (n_held_out > 2 * PAIRED_SEASONS * m))
    trials.n_origins = (1 + paired) * (n_held_out // spacing)
    trials.origins = <int64_t*>workspace.take(trials.n_origins)
    for i in range(trials.n_origins):
        trials.origins[i] = n - (trials.n_origins - i) * spacing
        if paired:
            trials.origins[i] = n - (trials.n_origins // 2 - i // 2) * spacing
            trials.origins[i] += i % 2 * (1 + <Py_ssize_t>(i // 2 * GOLDEN_RATIO % 1 * (m - 1)))
    return 1 + paired


cdef Py_ssize_t greatest_divisor(Py_ssize_t a, Py_ssize_t b) noexcept nogil:
    while b:
        a, b = b, a % b
    return a


cdef int take_held_out(
    HeldOut* held_out, const Trials* trials, Workspace workspace
) except -1 nogil:
    # The errors of each range are written in whole vectors.
    cdef Py_ssize_t size = trials.n_origins * trials.n_steps + 8
    held_out.count, held_out.longest_step = 0, trials.steps[trials.n_steps - 1]
    held_out.errors, held_out.forecasts = workspace.take(size), workspace.take(size)
    held_out.steps, held_out.ranges = workspace.take(size), workspace.take(size)
    held_out.phases, held_out.n_independent = workspace.take(size), workspace.take(N_RANGES)
    return 0


cdef int weigh_held_out(
    Ensemble* ensemble, const Settings* settings, const Rows* rows, Py_ssize_t n_held_out,
    HeldOut* held_out, Workspace workspace,
) except -1 nogil:
    cdef Preparation earlier
    cdef Prepared prepared
    cdef Trials trials
    cdef Errors[N_RANGES] ranges
    cdef Py_ssize_t[N_RANGES + 1] starts
    cdef Py_ssize_t origin, pairing, n_steps, first = 0, r, i, j, t
    cdef double** outputs = <double**>workspace.take_bytes(ensemble.n_members, sizeof(double*))
    learn_preparation(&earlier, settings, rows, rows.n - n_held_out, &prepared, workspace)
    plan_steps(&earlier, n_held_out, &trials, starts, workspace)
    pairing = plan_origins(&earlier, prepared.rows.n, n_held_out, &trials, workspace)
    for i in range(ensemble.n_members):
        outputs[i] = (<Member>ensemble.members[i].member).hold_out(
            &ensemble.members[i], &earlier, settings, &prepared, &trials, workspace
        )
    gather_priors(ensemble, N_RANGES, workspace)
    take_held_out(held_out, &trials, workspace)
    for r in range(N_RANGES):
        n_steps = starts[r + 1] - starts[r]
        take_errors(&ranges[r], trials.n_origins * n_steps, ensemble.n_outputs, workspace)
        ensemble.range_steps[r] = sqrt(trials.steps[starts[r]] * trials.steps[starts[r + 1] - 1])
        held_out.n_independent[r] = min(
            n_held_out / ensemble.range_steps[r], trials.n_origins * sqrt(n_steps)
        )
        # The first steps are also those of a model that is updated at any time of day.
        for i from 0 <= i < trials.n_origins by (pairing if r >= N_RANGES // 2 else 1):
            origin = trials.origins[i]
            for j in range(starts[r], starts[r + 1]):
                t = origin + trials.steps[j] - 1
                if t < prepared.rows.n and add_row(
                    &ranges[r], ensemble, &earlier.traits, &prepared, t, prepared.shifts[origin],
                    outputs, i * trials.n_steps + j,
                ):
                    held_out.forecasts[held_out.count] = prepared.rows.y[t]
                    held_out.steps[held_out.count] = trials.steps[j]
                    held_out.phases[held_out.count] = prepared.phases[0][t]
                    held_out.ranges[held_out.count] = r
                    held_out.count += 1
    ensemble.n_origins = ranges[0].n_rows
    weigh_by_paths(
        ranges, held_out.n_independent, settings, ensemble.priors, ensemble.weights,
        ensemble.errors, workspace,
    )

    for r in range(N_RANGES):
        mix_errors(&ranges[r], ensemble.weights + r * ensemble.n_outputs, held_out.errors + first)
        first += ranges[r].n_rows
    for i in range(held_out.count):
        held_out.forecasts[i] += held_out.errors[i]
    return 0
