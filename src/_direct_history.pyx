"""The recent deviations from the profile, and the correction's rows that are made from them.

Every average is exponential, so a row costs a few look-ups whatever the length of the history.
"""

from libc.math cimport fabs, logf
from libc.stdint cimport int64_t

from direct_model cimport (
    DAY_MEAN, FITTED, INTERCEPT, PHASE_FIELDS, SEASON_COSINE, SEASON_SINE, DirectModel, clip,
    longer_season, transformed,
)
from rows cimport floor_mod

cdef enum:
    UNSEASONAL_LAGS = 16

cdef double[16] K
def set_knobs():
    K[0] = 5; K[1] = 3; K[2] = 14; K[3] = 60
    K[4] = 7; K[5] = .25; K[6] = .06; K[7] = .25
    K[8] = 2.5; K[9] = 7; K[10] = 30; K[11] = .3
set_knobs()


cdef inline Py_ssize_t ring_size(const DirectModel* model) noexcept nogil:
    return longer_season(model) + model.season + UNSEASONAL_LAGS


cdef Py_ssize_t history_size(const DirectModel* model) noexcept nogil:
    return (sizeof(History) + ring_size(model) * sizeof(Moment)) // sizeof(double)


cdef bint is_ready(const DirectModel* model, const History* history) noexcept nogil:
    return history.n_moments >= max(model.season, 2)


ctypedef struct Ring:
    Moment* moments
    Py_ssize_t size, newest


cdef inline Ring ring_of(const DirectModel* model, const History* history) noexcept nogil:
    cdef Py_ssize_t size = ring_size(model)
    return Ring(<Moment*>(history + 1), size, floor_mod(<int64_t>history.n_moments, size))


cdef inline Moment* ago(const Ring* ring, Py_ssize_t lag) noexcept nogil:
    return ring.moments + ring.newest - lag + (ring.size if lag > ring.newest else 0)


cdef inline double toward(double mean, double value, double rate) noexcept nogil:
    # The 1e-15 keeps a mean of zeros from becoming subnormal, which is slow.
    return mean + rate * (value + 1e-15 - mean)


cdef void append(
    const DirectModel* model, History* history, double deviation, double profile
) noexcept nogil:
    cdef Ring ring = ring_of(model, history)
    cdef Py_ssize_t season = model.season, week = longer_season(model), k
    cdef const Moment* last = ago(&ring, 0)
    cdef const Moment* in_phase = ago(&ring, season - 1)
    cdef const Moment* in_outer = ago(&ring, week - 1)
    cdef Moment* new = ago(&ring, ring.size - 1)
    if history.n_moments == 0:
        for k in range(ring.size):
            ring.moments[k].deviation = ring.moments[k].season_mean = deviation
            ring.moments[k].fast_level = ring.moments[k].level = deviation
            ring.moments[k].slow_level = ring.moments[k].slowest_level = deviation
            ring.moments[k].profile = ring.moments[k].profile_level = profile
            ring.moments[k].profile_in_phase = profile
    # Until an average has seen its span it is a plain mean.
    cdef double even = 1 / (history.n_moments + 1), per_unit = 1 / model.unit
    cdef double by_season = min(season * even, 1.0), by_week = min(week * even, 1.0)
    cdef double surprise = deviation - last.level, change = profile - last.profile_level
    cdef double limit = K[8] * last.scale if by_season < 0.25 else 1e300
    new.deviation, new.profile = deviation, profile
    new.season_mean = last.season_mean + (deviation - in_phase.deviation) / season
    new.fast_level = toward(
        last.fast_level, deviation - in_phase.slow_shape, min(K[0] * per_unit, 0.5)
    )
    new.level = toward(last.level, deviation, max(per_unit / K[1], even))
    new.slow_level = toward(last.slow_level, deviation, max(per_unit / K[2], even))
    new.slowest_level = toward(last.slowest_level, deviation, max(per_unit / K[3], even))
    new.scale = toward(last.scale, fabs(surprise), max(per_unit / K[4], even))
    new.slow_scale = toward(last.slow_scale, fabs(surprise), max(per_unit / K[3], even))
    new.fast_shape = toward(in_phase.fast_shape, deviation - new.season_mean, max(K[5], by_season))
    new.slow_shape = in_phase.slow_shape + max(K[6], by_season) * clip(
        deviation - new.season_mean - in_phase.slow_shape, -limit, limit
    )
    new.outer_shape = in_outer.outer_shape + max(K[7], by_week) * clip(
        deviation - new.level - in_outer.outer_shape, -limit, limit
    )
    new.profile_level = toward(last.profile_level, profile, max(per_unit / K[1], even))
    new.profile_in_phase = toward(in_phase.profile_in_phase, profile, max(K[5], by_season))
    new.covariance = toward(last.covariance, change * surprise, max(per_unit / K[9], even))
    new.variance = toward(last.variance, change * change, max(per_unit / K[9], even))
    history.n_moments += 1


cdef void remember(
    const DirectModel* model, History* history, int64_t slot, double y, bint observed,
    double profile,
) noexcept nogil:
    cdef Py_ssize_t week = longer_season(model), n_absent = slot - <int64_t>history.slot - 1, _
    cdef const Moment* in_phase
    cdef Ring ring
    if history.n_moments == 0:
        n_absent, observed, history.lowest, history.highest = 0, True, y, y
    if n_absent < 0:
        return
    # Whole seasons of a long gap would only repeat themselves.
    for _ in range(n_absent if n_absent < week else week + n_absent % week):
        ring = ring_of(model, history)
        in_phase = ago(&ring, model.season - 1)
        append(model, history, in_phase.deviation, in_phase.profile)
    if observed:
        history.lowest, history.highest = min(history.lowest, y), max(history.highest, y)
        append(model, history, transformed(model, y) - profile, profile)
    else:
        ring = ring_of(model, history)
        append(model, history, ago(&ring, model.season - 1).deviation, profile)
    history.slot = slot


cdef void write_row(
    const DirectModel* model, const History* history, int64_t slot, double profile, float* row,
    double* base, double* scale,
) noexcept nogil:
    cdef Ring ring = ring_of(model, history)
    cdef Py_ssize_t season = model.season, week = longer_season(model), j
    cdef int64_t step = max(slot - <int64_t>history.slot, 1)
    cdef Py_ssize_t lag = season - 1 - (step - 1) % season
    cdef const Moment* now = ago(&ring, 0)
    cdef const Moment* before = ago(&ring, season)
    cdef const Moment* in_phase = ago(&ring, lag)
    cdef const Moment* in_outer = ago(&ring, week - 1 - (step - 1) % week)
    cdef const double* ahead = model.phases + floor_mod(slot, season) * PHASE_FIELDS
    cdef const double* origin = model.phases + floor_mod(slot - step, season) * PHASE_FIELDS
    cdef double level = now.level, change = profile - now.profile_level
    cdef double surprise = now.deviation - now.slow_shape - now.season_mean
    cdef double[CORRECTION_INPUTS] x
    cdef float per_scale
    cdef double limit = K[10]
    step = min(step, model.max_step)
    base[0], scale[0] = profile + level, now.scale + K[11] * now.slow_scale + 1e-5
    x[0] = x[1] = 0
    x[LAST] = now.deviation - level
    x[3] = ago(&ring, 1).deviation - level
    x[4] = ago(&ring, 2).deviation - level
    x[5] = now.fast_level - level
    x[SEASON_LEVEL] = now.season_mean - level
    x[7] = now.slow_level - level
    x[8] = now.slowest_level - level
    x[9] = (surprise if season > 1 else x[LAST]) / step
    x[PROFILE_AHEAD] = change
    x[11] = profile - now.profile
    x[12] = profile - in_phase.profile_in_phase
    x[13] = change * now.covariance / (now.variance + 0.1 * scale[0] * scale[0])
    x[14] = (now.fast_level - level) * model.unit / (model.unit + 4 * step)
    if season > 1:
        x[IN_PHASE] = in_phase.deviation - level
        x[16] = ago(&ring, lag + season).deviation - level
        x[17] = ago(&ring, lag + 1).deviation - level
        x[18] = ago(&ring, max(lag - 1, 0)).deviation - level
        x[19] = in_phase.fast_shape
        x[20] = in_phase.slow_shape
        x[21] = profile - in_phase.profile
        x[22] = before.deviation - level
        x[23] = before.season_mean - level
        x[24] = now.slow_shape
        x[25] = now.fast_shape
        x[26] = in_outer.deviation - in_outer.level
        x[27] = in_outer.outer_shape
        x[28] = profile - in_outer.profile
        x[29] = ago(&ring, week).deviation - ago(&ring, week).level
        x[30] = ago(&ring, week).outer_shape
    else:
        for j in range(IN_PHASE, CORRECTION_INPUTS):
            x[j] = ago(&ring, j - IN_PHASE + 2).deviation - level
    per_scale = <float>(1 / scale[0])
    for j in range(CORRECTION_INPUTS):
        row[j] = min(max(<float>x[j] * per_scale, <float>-limit), <float>limit)
    row[INTERCEPT], row[FITTED] = 1, 0
    row[LOG_STEP] = logf(<float>step + 1)
    row[AHEAD_SINE], row[AHEAD_COSINE] = <float>ahead[SEASON_SINE], <float>ahead[SEASON_COSINE]
    row[ORIGIN_SINE], row[ORIGIN_COSINE] = <float>origin[SEASON_SINE], <float>origin[SEASON_COSINE]
    row[AHEAD_DAY] = <float>model.phases[floor_mod(slot, week) * PHASE_FIELDS + DAY_MEAN]
    row[RELATIVE_SCALE] = <float>(now.scale / (now.scale + now.slow_scale + 1e-5))
