from libc.stdint cimport int64_t

from direct_model cimport FITTED, DirectModel

# The columns of the correction's design matrix. A deviation is a transformed value minus its
# profile. Inputs are measured from the level of the deviations, in units of their recent size.
cdef enum:
    LAST = FITTED + 1
    LAST_BUT_ONE
    FAST_LEVEL
    SEASON_LEVEL
    ROBUST_LEVEL
    SLOW_LEVEL
    SLOWEST_LEVEL
    FADING_SURPRISE    # what was unusual in the last value, divided by the step
    PROFILE_AHEAD      # less the profile's recent mean
    PROFILE_ANOMALY    # less its recent mean in that phase
    AHEAD_BY_SLOPE     # these two, times the slopes that the deviations have had on them of late
    ANOMALY_BY_SLOPE
    # Without a season, the inputs from here on are further lags.
    IN_PHASE
    NEAR_PHASE         # the mean of the two deviations beside that one
    PHASE_MEDIAN
    PHASE_SHAPE
    SIMILAR            # the mean over the recent seasons that resemble the one ahead
    OUTER_SHAPE
    SEASON_AGO         # what the origin was like a season ago
    OUTER_AGO
    OUTER_SHAPE_AGO
    CORRECTION_INPUTS
    # These are for clustering only. The target takes the column before them.
    LOG_STEP = CORRECTION_INPUTS + 1
    AHEAD_SINE
    AHEAD_COSINE
    CORRECTION_COLUMNS
    CORRECTION_STRIDE = 32


# A ring of the latest moments follows in memory, and then the past of each phase.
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
