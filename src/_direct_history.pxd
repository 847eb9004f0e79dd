from libc.stdint cimport int64_t

from direct_model cimport FITTED, DirectModel

# The columns of the correction's design matrix: FITTED, the inputs, and those for clustering only.
cdef enum:
    LAST = FITTED + 1
    SEASON_LEVEL = LAST + 4
    PROFILE_AHEAD = 10
    IN_PHASE = 15
    CORRECTION_INPUTS = 31
    LOG_STEP = 32
    AHEAD_SINE
    AHEAD_COSINE
    AHEAD_DAY
    ORIGIN_SINE
    ORIGIN_COSINE
    RELATIVE_SCALE
    CORRECTION_COLUMNS
    CORRECTION_STRIDE = 48


# What is known after a slot. A deviation is a transformed value minus its profile.
ctypedef struct Moment:
    double deviation, profile
    double season_mean, fast_level, level, slow_level, slowest_level  # of the deviations
    double scale, slow_scale                  # their mean distance from the level
    double fast_shape, slow_shape             # their means in this phase, less season_mean
    double outer_shape                        # the same in the outer season, less the level
    double profile_level, profile_in_phase
    double covariance, variance               # of the deviations with the profile; of the profile


# A ring of the latest moments follows in memory.
ctypedef struct History:
    double n_moments, slot
    double lowest, highest  # of y


cdef Py_ssize_t history_size(const DirectModel* model) noexcept nogil

# Whether enough has been seen for a forecast.
cdef bint is_ready(const DirectModel* model, const History* history) noexcept nogil

# Takes in a row. Slots that were jumped over, and a value that was not observed, are filled in from
# the season before. A slot that repeats is ignored.
cdef void remember(
    const DirectModel* model, History* history, int64_t slot, double y, bint observed,
    double profile,
) noexcept nogil

# Writes the row that forecasts `slot`. The forecast is base + scale * FITTED, in transformed units.
cdef void write_row(
    const DirectModel* model, const History* history, int64_t slot, double profile, float* row,
    double* base, double* scale,
) noexcept nogil
