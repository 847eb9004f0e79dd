"""Step 4 of AutoFuzzy: the widths of the prediction intervals.

The scale at a step is a product: the recent one-step errors, their growth with the horizon as the
members pass shocks on, the size of the forecast, the noise of its phase, and a widening measured on
held-out rows. What is uncertain besides is added as variance.
"""

from libc.math cimport exp, expm1, fabs, log, pow, sqrt

from auto_types cimport (
    DOUBT, N_RECENT, N_SEEN, N_ZEROS, RECENT_ERRORS, RECENT_LEVELS, SHIFT_DOUBT, Constants,
    Ensemble, Fitted, Prepared, Settings, Traits, clip, learning_window,
)
from fuzzyts._kernels._auto_mix cimport (
    chance_of_return, extend_ensemble, floor_of, range_of_step, weights_at,
)
from fuzzyts._kernels._auto_regressors cimport effect_error
from fuzzyts._kernels._member cimport Member
from fuzzyts._kernels._runtime cimport Workspace
from order_statistics cimport kth_smallest
from rows cimport Rows

# The 90% point of the normal distribution: held-out errors are matched at the 80% interval.
cdef double MATCHED_QUANTILE = 1.2815515655446004
cdef double LEAST_LEVEL_RATIO = 0.01
# The F ratio under which the noise is taken to be the same in each phase.
cdef double LEAST_NOISE_F = 2.0


cdef inline double heavier(double z, double degrees) noexcept nogil:
    """The first term of the expansion of Student's t around the normal quantile z."""
    return z * (1 + (z * z + 1) / (4 * degrees))


cdef inline double level_factor(const Ensemble* ensemble, double size, double level) noexcept nogil:
    if not (ensemble.preparation.traits.relative and level > 0):
        return 1.0
    return pow(max(size / level, LEAST_LEVEL_RATIO), ensemble.preparation.constants.level_power)


cdef int error_growth(
    const Ensemble* ensemble, double n_seen, double noise, Py_ssize_t h, double* growth,
    Workspace workspace,
) except -1 nogil:
    """The size of the errors at each step, in units of the `noise` of a one-step forecast."""
    cdef const Traits* traits = &ensemble.preparation.traits
    cdef const Constants* constants = &ensemble.preparation.constants
    cdef void* mark = workspace.mark()
    cdef double* weights = workspace.take(ensemble.n_outputs)
    cdef double* masses = workspace.take(h)
    cdef double* responses
    cdef const Fitted* fitted
    cdef Py_ssize_t first = 0, i, j, t
    cdef double squares = 0.0, total = 0.0, response
    for t in range(h):
        growth[t] = 0.0
    # One mix serves all steps, or its changes would pass for the answer to a shock.
    weights_at(ensemble, <Py_ssize_t>ensemble.range_steps[ensemble.n_ranges - 1], weights)
    for i in range(ensemble.n_members):
        fitted = &ensemble.members[i]
        responses = workspace.take(h, fitted.stride)
        if (<Member>fitted.member).respond(fitted, h, responses, workspace):
            for t in range(h):
                for j in range(fitted.n_outputs):
                    growth[t] += weights[first + j] * responses[t * fitted.stride + j]
                    masses[t] += weights[first + j]
        first += fitted.n_outputs
    # The errors of a stationary series level off at its own deviation.
    cdef double ceiling = max(traits.deviation / (noise + 1e-300), 1.0)
    cdef double power = 0.0 if traits.stationarity > 0.8 else 1 - traits.stationarity / 0.8
    for t in range(h):
        response = growth[t] / masses[t] if masses[t] > 0 else 1.0
        squares, total = squares + response * response, total + response
        growth[t] = sqrt(squares + constants.drift_share / n_seen * total * total)
        if growth[t] > ceiling and power < 0.999:
            growth[t] = ceiling * pow(growth[t] / ceiling, power)
    workspace.release(mark)
    return 0


cdef int learn_phase_noise(
    Ensemble* ensemble, const Prepared* prepared, Workspace workspace
) except -1 nogil:
    """From the changes over one season, which hold no fixed pattern."""
    cdef Py_ssize_t m = ensemble.preparation.seasons[0].length, n = prepared.rows.n, phase, t
    cdef double* noise = ensemble.phase_noise
    cdef void* mark = workspace.mark()
    cdef double* sums = workspace.take(3, m)
    cdef double* counts = sums + m
    cdef double* factors = counts + m
    cdef double total = 0.0, squares = 0.0, count = 0.0, between = 0.0, n_phases = 0.0, change
    for phase in range(m):
        noise[phase] = factors[phase] = 1.0
        if ensemble.preparation.traits.relative:
            change = exp(ensemble.preparation.seasons[0].effects[phase])
            factors[phase] = 1 / level_factor(ensemble, change, 1.0)
    # The few sales of sparse demand cannot show it, unless they show a season too.
    if m == 1 or n < 4 * m or (
        ensemble.preparation.traits.sparse and ensemble.preparation.seasons[0].effects[0] == 0
    ):
        n = 0
    for t in range(max(m, n - learning_window(m)), n):
        phase = prepared.phases[0][t]
        if prepared.rows.observed[t] and prepared.rows.observed[t - m]:
            change = fabs(prepared.values[t] - prepared.values[t - m]) * factors[phase]
            sums[phase], counts[phase] = sums[phase] + change, counts[phase] + 1
            total, squares, count = total + change, squares + change * change, count + 1
    for phase in range(m):
        if counts[phase]:
            between += counts[phase] * (sums[phase] / counts[phase] - total / count) ** 2
            n_phases += 1
    if between > 0 and count > n_phases > 1:
        squares -= total * total / count + between
        change = max(1 - LEAST_NOISE_F * squares / (count - n_phases) * (n_phases - 1) / between, 0)
        for phase in range(m):
            if counts[phase]:
                noise[phase] += change * (sums[phase] / counts[phase] * count / total - 1)
    workspace.release(mark)
    return 0


cdef int size_intervals(
    Ensemble* ensemble, const Settings* settings, const Prepared* prepared,
    const HeldOut* held_out, Workspace workspace,
) except -1 nogil:
    cdef const Traits* traits = &ensemble.preparation.traits
    cdef Py_ssize_t count, r, i
    ensemble.phase_noise = workspace.take(ensemble.preparation.seasons[0].length)
    ensemble.widenings = workspace.take(ensemble.n_ranges)
    learn_phase_noise(ensemble, prepared, workspace)
    for r in range(ensemble.n_ranges):
        ensemble.widenings[r] = 1.0
    if ensemble.n_ranges == 1:
        return 0

    cdef void* mark = workspace.mark()
    cdef double* growth = workspace.take(held_out.longest_step)
    cdef double* sizes = workspace.take(held_out.count)
    cdef double quantile = heavier(MATCHED_QUANTILE, ensemble.preparation.constants.tail_degrees)
    cdef double scale, credit, total
    growth[0] = 1.0
    for r in range(ensemble.n_ranges):
        count, total = 0, 0.0
        for i in range(held_out.count):
            if held_out.ranges[i] == r:
                scale = growth[<Py_ssize_t>held_out.steps[i] - 1] * quantile * max(
                    ensemble.phase_noise[<Py_ssize_t>held_out.phases[i]], 1e-6
                ) * level_factor(ensemble, fabs(held_out.forecasts[i]), traits.level)
                sizes[count] = fabs(held_out.errors[i]) / scale
                count, total = count + 1, total + sizes[count]
        scale = 0.0
        if count:
            # Where most errors are 0, the quantile alone would be no measure of the others.
            scale = max(kth_smallest(sizes, count, 4 * count // 5), 0.1 * total / count)
        if r == 0:
            ensemble.held_out_noise = scale
            error_growth(ensemble, prepared.rows.n, scale, held_out.longest_step, growth, workspace)
        elif scale > 1e-12 and ensemble.held_out_noise > 1e-12:
            credit = held_out.n_independent[r]
            credit /= credit + settings.tuning.calibration_rows
            ensemble.widenings[r] = pow(scale / ensemble.held_out_noise, credit)
        # The weights were chosen on these very errors, which flatters them.
        ensemble.widenings[r] *= 1 + settings.tuning.optimism / sqrt(held_out.n_independent[r])
    workspace.release(mark)
    return 0


cdef double one_step_noise(
    const Ensemble* ensemble, const double* state, double level, double size
) noexcept nogil:
    """At the recent `level`. `size` is that of the forecast."""
    cdef const Traits* traits = &ensemble.preparation.traits
    cdef const Constants* constants = &ensemble.preparation.constants
    cdef double n_seen = max(state[N_SEEN], 1.0), n_effects = 0.0, held_out
    cdef Py_ssize_t phase
    if state[N_RECENT] == 0:
        # One value has made no error yet, and its own size is the only scale there is.
        return 0.4 * size
    cdef double noise = state[RECENT_ERRORS] / state[N_RECENT] * (
        constants.sparse_scale if traits.sparse else constants.error_scale
    )
    # Errors on the training data understate those to come: each estimate has used up a value.
    for phase in range(ensemble.preparation.seasons[0].length):
        n_effects += ensemble.preparation.seasons[0].effects[phase] != 0
    n_effects += ensemble.preparation.regressors.count
    noise *= sqrt(n_seen / max(n_seen - n_effects, 1.0))
    if ensemble.held_out_noise > 0:
        held_out = ensemble.held_out_noise * level_factor(ensemble, level, traits.level)
        noise = pow(noise, 1 - constants.held_out_weight) * pow(held_out, constants.held_out_weight)
    return noise


cdef inline double doubt_of(const Traits* traits, double gap, double size) noexcept nogil:
    """How far the series would be from the forecast, were its level `gap` from where we put it."""
    return size * fabs(expm1(min(gap, log(1e6)))) if traits.relative and gap != 0 else fabs(gap)


cdef int fill_scales(
    const Ensemble* ensemble, const double* state, const Prepared* ahead, const double* mean,
    double* scales, Workspace workspace,
) except -1 nogil:
    """`scales` arrives with the variance of the members' forecasts."""
    cdef const Traits* traits = &ensemble.preparation.traits
    cdef const Constants* constants = &ensemble.preparation.constants
    cdef Py_ssize_t h = ahead.rows.n, width = ensemble.preparation.regressors.count, r, t
    cdef double level = state[RECENT_LEVELS] / max(state[N_RECENT], 1.0), size, share, scale
    cdef double noise = one_step_noise(ensemble, state, level, fabs(mean[0]))
    cdef double* growth = workspace.take(h)
    cdef double chance = chance_of_return(ensemble, state)
    cdef double disagreement = constants.disagreement_share * (ensemble.n_ranges == 1) * (
        1 - traits.stationarity
    )
    scale = noise / level_factor(ensemble, level, traits.level)
    error_growth(ensemble, max(state[N_SEEN], 1.0), scale, h, growth, workspace)
    for t in range(h):
        size = fabs(mean[t])
        r, share = range_of_step(ensemble, t + 1)
        scale = ensemble.widenings[r]
        scale += share * (ensemble.widenings[r + 1] - scale) if share > 0 else 0.0
        scale *= noise * growth[t] * level_factor(ensemble, size, level)
        scale *= ensemble.phase_noise[ahead.phases[0][t]]
        scales[t] = scale * scale + disagreement * scales[t]
        # A value that was left out may yet prove to be the new level, and a new level may not last.
        scales[t] += doubt_of(traits, state[DOUBT], size) ** 2
        scales[t] += doubt_of(traits, state[SHIFT_DOUBT], size) ** 2
        if state[N_ZEROS] > 0:
            scales[t] += level * level * min(chance, 0.5)
        if width:
            scales[t] += effect_error(&ensemble.preparation, ahead.rows.X + t * width, size) ** 2
        scales[t] = 0.0 if ahead.closed[t] else sqrt(scales[t])
    return 0


cdef int forecast_with_bounds(
    const Ensemble* ensemble, const double* state, const Rows* rows, const double* quantiles,
    Py_ssize_t n_quantiles, double* table, Py_ssize_t stride, Workspace workspace,
) except -1 nogil:
    cdef const Traits* traits = &ensemble.preparation.traits
    cdef const Constants* constants = &ensemble.preparation.constants
    cdef void* mark = workspace.mark()
    cdef Py_ssize_t h = rows.n, i, t
    cdef double* scales = workspace.take(h) if n_quantiles else NULL
    cdef double low = floor_of(traits, state), high = traits.high / traits.unit
    cdef double degrees = constants.sparse_degrees if traits.sparse else constants.tail_degrees
    cdef double quantile, width, skew
    cdef double* lower
    cdef double* upper
    cdef Prepared ahead
    extend_ensemble(ensemble, state, rows, &ahead, table, scales, workspace)
    if n_quantiles:
        fill_scales(ensemble, state, &ahead, table, scales, workspace)
    degrees = 1 / (1 / degrees + 2 / max(state[N_SEEN], 6.0))
    for i in range(n_quantiles):
        lower, upper = table + (2 * i + 1) * stride, table + (2 * i + 2) * stride
        quantile = heavier(quantiles[i], degrees)
        for t in range(h):
            width = quantile * scales[t]
            # On a relative scale both bounds lean upward.
            skew = constants.skew * traits.relative * width / (fabs(table[t]) + width + 1e-300)
            lower[t] = clip(table[t] - (1 - skew) * width, low, high) * traits.unit
            upper[t] = clip(table[t] + (1 + skew) * width, low, high) * traits.unit
            if t and traits.running_total and low > 0:
                lower[t], upper[t] = max(lower[t], lower[t - 1]), max(upper[t], upper[t - 1])
    for t in range(h):
        table[t] *= traits.unit
    workspace.release(mark)
    return 0
