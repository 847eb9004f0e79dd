"""The recent deviations from the profile, and the correction's rows that are made from them.

The averages are exponential, so a row costs a few look-ups whatever the length of the history.
Their spans are multiples of the model's `unit`, which is a season if the series is long enough.
Saved models depend on every constant here.
"""

from libc.math cimport fabs, logf
from libc.stdint cimport int64_t

from direct_model cimport (
    DAY_MEAN, FITTED, INTERCEPT, PHASE_FIELDS, SEASON_COSINE, SEASON_SINE, DirectModel, clip,
    longer_season, transformed, whole,
)
from rows cimport floor_mod
from simd cimport LANES, splat, vec, vfma, vload, vreciprocal, vsum

cdef enum:
    UNSEASONAL_LAGS = 12
    N_CYCLES = 16
    INPUT_LIMIT = 30


# What is known after a slot.
ctypedef struct Moment:
    double deviation, profile
    double season_mean, fast_level, level, slow_level, slowest_level  # of the deviations
    double scale, slow_scale, phase_scale  # their mean distance from what was expected
    double median, phase_median            # roughly, since each step toward a value is limited
    double shape                           # their mean in this phase, less season_mean
    double outer_shape                     # the same in the outer season, less the level
    double profile_level, profile_in_phase
    # Of the deviations with the profile's distance from each of these two, and of that distance.
    double[2] covariances, variances


# One phase in each of the latest seasons, as a ring.
ctypedef struct Cycles:
    double[N_CYCLES] profiles, day_kinds, surprises


# The weight of each age, twice over, so that any turn of the ring reads one stretch of it.
cdef double[2 * N_CYCLES] RECENCY = [
    0.88 ** (N_CYCLES - 1 - k % N_CYCLES) for k in range(2 * N_CYCLES)
]


ctypedef struct Ring:
    Moment* moments
    Py_ssize_t size, newest


cdef inline Py_ssize_t ring_size(const DirectModel* model) noexcept nogil:
    return longer_season(model) + UNSEASONAL_LAGS


cdef Py_ssize_t history_size(const DirectModel* model) noexcept nogil:
    return (
        sizeof(History) + ring_size(model) * sizeof(Moment) + model.season * sizeof(Cycles)
    ) // sizeof(double)


cdef bint is_ready(const DirectModel* model, const History* history) noexcept nogil:
    return history.n_moments >= max(model.season, 2)


cdef inline Ring ring_of(const DirectModel* model, const History* history) noexcept nogil:
    cdef Py_ssize_t size = ring_size(model)
    return Ring(<Moment*>(history + 1), size, floor_mod(whole(history.n_moments), size))


cdef inline Moment* ago(const Ring* ring, Py_ssize_t lag) noexcept nogil:
    return ring.moments + ring.newest - lag + (ring.size if lag > ring.newest else 0)


cdef inline Cycles* cycles_of(
    const DirectModel* model, const Ring* ring, int64_t moment, Py_ssize_t* place
) noexcept nogil:
    """The past of the phase of a moment, and that moment's place in it."""
    cdef size_t count = <size_t>moment
    place[0] = count // <size_t>model.season % N_CYCLES
    return <Cycles*>(ring.moments + ring.size) + count % <size_t>model.season


cdef inline double day_kind(const DirectModel* model, int64_t slot) noexcept nogil:
    return model.phases[floor_mod(slot, longer_season(model)) * PHASE_FIELDS + DAY_MEAN]


cdef inline double toward(double mean, double value, double rate) noexcept nogil:
    # The 1e-15 keeps a mean of zeros from becoming subnormal, which is slow.
    return mean + rate * (value + 1e-15 - mean)


cdef inline double nudged(double mean, double value, double rate, double limit) noexcept nogil:
    return mean + rate * clip(value - mean, -limit, limit)


cdef void fill_ring(const Ring* ring, double deviation, double profile) noexcept nogil:
    cdef Moment* moment
    cdef Py_ssize_t k
    for k in range(ring.size):
        moment = ring.moments + k
        moment.deviation = moment.season_mean = moment.fast_level = moment.level = deviation
        moment.slow_level = moment.slowest_level = moment.median = moment.phase_median = deviation
        moment.profile = moment.profile_level = moment.profile_in_phase = profile


cdef void append(
    const DirectModel* model, History* history, int64_t slot, double deviation, double profile
) noexcept nogil:
    cdef Ring ring = ring_of(model, history)
    cdef Py_ssize_t season = model.season, week = longer_season(model), k
    cdef const Moment* last = ago(&ring, 0)
    cdef const Moment* in_phase = ago(&ring, season - 1)
    cdef const Moment* in_outer = ago(&ring, week - 1)
    cdef Moment* new = ago(&ring, ring.size - 1)
    cdef Cycles* cycles = cycles_of(model, &ring, whole(history.n_moments), &k)
    if history.n_moments == 0:
        fill_ring(&ring, deviation, profile)
    # Until an average has seen its span it is a plain mean, and no value counts as an outlier.
    cdef double even = 1 / (history.n_moments + 1), per_unit = 1 / model.unit
    cdef double by_season = min(season * even, 1.0), by_week = min(week * even, 1.0)
    cdef double typical = last.scale if by_season < 0.25 else 1e300
    cdef double level_rate = max(0.5 * per_unit, even), scale_rate = max(0.1 * per_unit, even)
    cdef double slow_rate = max(0.07 * per_unit, even), slowest_rate = max(0.017 * per_unit, even)
    cdef double surprise = deviation - last.level, distance

    new.deviation, new.profile = deviation, profile
    new.season_mean = last.season_mean + (deviation - in_phase.deviation) / season
    new.fast_level = toward(last.fast_level, deviation - in_phase.shape, min(5 * per_unit, 0.5))
    new.level = toward(last.level, deviation, level_rate)
    new.scale = toward(last.scale, fabs(surprise), scale_rate)
    new.slow_scale = toward(last.slow_scale, fabs(surprise), slowest_rate)
    new.phase_scale = toward(
        in_phase.phase_scale, fabs(surprise - in_phase.shape), max(0.07, by_season)
    )
    # After a lasting shift the slow levels are dragged along, or forecasts would revert to them.
    new.slow_level = nudged(
        new.level, toward(last.slow_level, deviation, slow_rate), 1, 2 * new.scale
    )
    new.slowest_level = nudged(
        new.level, toward(last.slowest_level, deviation, slowest_rate), 1, 2 * new.scale
    )

    new.median = nudged(last.median, deviation - in_phase.shape, level_rate, 0.7 * typical)
    new.phase_median = nudged(
        in_phase.phase_median, deviation, max(0.3, by_season), 0.7 * typical
    )
    new.shape = nudged(
        in_phase.shape, deviation - new.season_mean, max(0.06, by_season), 2.5 * typical
    )
    new.outer_shape = nudged(
        in_outer.outer_shape, deviation - new.level, max(0.25, by_week), 2.5 * typical
    )
    cycles.profiles[k], cycles.day_kinds[k] = profile, day_kind(model, slot)
    cycles.surprises[k] = deviation - new.level

    new.profile_level = toward(last.profile_level, profile, level_rate)
    new.profile_in_phase = toward(in_phase.profile_in_phase, profile, max(0.25, by_season))
    distance = profile - last.profile_level
    new.covariances[0] = toward(last.covariances[0], distance * surprise, scale_rate)
    new.variances[0] = toward(last.variances[0], distance * distance, scale_rate)
    distance = profile - in_phase.profile_in_phase
    surprise = deviation - in_phase.shape - last.slow_level
    new.covariances[1] = toward(last.covariances[1], distance * surprise, slow_rate)
    new.variances[1] = toward(last.variances[1], distance * distance, slow_rate)
    history.n_moments += 1


cdef void remember(
    const DirectModel* model, History* history, int64_t slot, double y, bint observed,
    double profile,
) noexcept nogil:
    cdef Py_ssize_t week = longer_season(model), n_absent = slot - whole(history.slot) - 1, back
    cdef const Moment* in_phase
    cdef Ring ring
    if history.n_moments == 0:
        n_absent, observed, history.lowest, history.highest = 0, True, y, y
    if n_absent < 0:
        return
    # Whole seasons of a long gap would only repeat themselves.
    for back in range(n_absent if n_absent < week else week + n_absent % week, 0, -1):
        ring = ring_of(model, history)
        in_phase = ago(&ring, model.season - 1)
        append(model, history, slot - back, in_phase.deviation, in_phase.profile)
    if observed:
        history.lowest, history.highest = min(history.lowest, y), max(history.highest, y)
        append(model, history, slot, transformed(model, y) - profile, profile)
    else:
        ring = ring_of(model, history)
        append(model, history, slot, ago(&ring, model.season - 1).deviation, profile)
    history.slot = slot


cdef inline double mean_of_similar(
    const Cycles* cycles, Py_ssize_t newest, double profile, double day, double scale
) noexcept nogil:
    """A past season weighs more if it is recent, and had a like profile on a like day."""
    cdef const double* recency = &RECENCY[N_CYCLES - 1 - newest]
    cdef vec mass = splat(0), total = splat(0), gap, distance, weight
    cdef double per_scale = 1 / scale
    cdef Py_ssize_t v, k
    for v in range(N_CYCLES // LANES):
        k = v * LANES
        gap = (vload(&cycles.profiles[k]) - splat(profile)) * splat(per_scale)
        distance = vfma(gap, gap, splat(1))
        gap = (vload(&cycles.day_kinds[k]) - splat(day)) * splat(3 * per_scale)
        weight = vload(recency + k) * vreciprocal(vfma(gap, gap, distance))
        mass = mass + weight
        total = vfma(weight, vload(&cycles.surprises[k]), total)
    return vsum(total) / (vsum(mass) + 0.3)


cdef void write_row(
    const DirectModel* model, const History* history, int64_t slot, double profile, float* row,
    double* base, double* scale,
) noexcept nogil:
    cdef Ring ring = ring_of(model, history)
    cdef Py_ssize_t season = model.season, week = longer_season(model), j
    cdef int64_t step = max(slot - whole(history.slot), 1)
    cdef Py_ssize_t lag = season - 1 - (step - 1) % season
    cdef const Moment* now = ago(&ring, 0)
    cdef const Moment* in_phase = ago(&ring, lag)
    cdef const Moment* outer_ago = ago(&ring, week)
    cdef const double* phase = model.phases + floor_mod(slot, season) * PHASE_FIELDS
    cdef const Cycles* cycles
    cdef double level = now.level, size = now.scale + 0.3 * now.slow_scale + 1e-5
    cdef double[CORRECTION_INPUTS] x
    cdef float per_scale
    x[INTERCEPT] = x[FITTED] = 0
    x[LAST], x[LAST_BUT_ONE] = now.deviation - level, ago(&ring, 1).deviation - level
    x[FAST_LEVEL], x[SEASON_LEVEL] = now.fast_level - level, now.season_mean - level
    x[ROBUST_LEVEL] = now.median - level
    x[SLOW_LEVEL], x[SLOWEST_LEVEL] = now.slow_level - level, now.slowest_level - level
    x[PROFILE_AHEAD] = profile - now.profile_level
    x[PROFILE_ANOMALY] = profile - in_phase.profile_in_phase
    for j in range(2):
        x[AHEAD_BY_SLOPE + j] = (
            x[PROFILE_AHEAD + j] * now.covariances[j] / (now.variances[j] + 0.1 * size * size)
        )
    if season > 1:
        x[FADING_SURPRISE] = now.deviation - now.shape - now.season_mean
        x[IN_PHASE] = in_phase.deviation - level
        x[NEAR_PHASE] = (
            0.5 * (ago(&ring, lag + 1).deviation + ago(&ring, max(lag - 1, 0)).deviation) - level
        )
        x[PHASE_MEDIAN], x[PHASE_SHAPE] = in_phase.phase_median - level, in_phase.shape
        cycles = cycles_of(model, &ring, whole(history.n_moments) - 1 - lag, &j)
        x[SIMILAR] = mean_of_similar(cycles, j, profile, day_kind(model, slot), size)
        x[OUTER_SHAPE] = ago(&ring, week - 1 - (step - 1) % week).outer_shape
        x[SEASON_AGO] = ago(&ring, season).deviation - level
        x[OUTER_AGO] = outer_ago.deviation - outer_ago.level
        x[OUTER_SHAPE_AGO] = outer_ago.outer_shape
        size += 2 * in_phase.phase_scale
    else:
        x[FADING_SURPRISE] = x[LAST]
        for j in range(IN_PHASE, CORRECTION_INPUTS):
            x[j] = ago(&ring, j - IN_PHASE + 2).deviation - level
    step = min(step, model.max_step)
    x[FADING_SURPRISE] /= step

    base[0], scale[0], per_scale = profile + level, size, <float>(1 / size)
    for j in range(CORRECTION_INPUTS):
        row[j] = min(max(<float>x[j] * per_scale, <float>-INPUT_LIMIT), <float>INPUT_LIMIT)
    row[INTERCEPT], row[LOG_STEP] = 1, logf(<float>step + 1)
    row[AHEAD_SINE], row[AHEAD_COSINE] = <float>phase[SEASON_SINE], <float>phase[SEASON_COSINE]
