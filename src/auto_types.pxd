# What the four steps of AutoFuzzy hand to each other. fuzzyts/auto/_tuning.py explains each field
# of Tuning and Constants. A struct of plain numbers is saved as a dict, by its fields' names.

from libc.stdint cimport int64_t, uint8_t, uint64_t

from rows cimport Rows, rows_between

cdef enum:
    MAX_SEASONS = 4
    WEEKS = 52
    MAX_EVENTS = 96
    # Weights and interval widths are learnt for this many ranges of steps ahead.
    N_RANGES = 4


# Read only while fitting.
ctypedef struct Tuning:
    double moving_share, level_multiple, level_habit_multiple, sparse_sharpness
    double additive_margin, sparse_share, sparse_f_ratio, stock_out_contrast, step_multiple
    double step_small_sample, habit_multiple, least_step, growth_rows, least_fading, fading_rows
    double sharpness, path_sharpness, stacking_rate, held_out_share, held_out_rows
    double held_out_seasons, oldest_share, range_pooling, surprise_multiple, calibration_rows
    double optimism


# Read by every forecast, and so saved with the model.
ctypedef struct Constants:
    double confirming_share, noisy_hedge_share
    double record_multiple, record_fading, level_smoothing, baseline_smoothing, hedge_share
    double even_odds_spikes, shift_rows, stock_out_rows, doubt_share, doubt_fading, far_spans
    double error_memory, error_scale, sparse_scale, drift_share, disagreement_share
    double level_power, skew, tail_degrees, sparse_degrees, held_out_weight


ctypedef struct Settings:
    Py_ssize_t n_seasons
    Py_ssize_t[MAX_SEASONS] seasons  # ascending
    bint add_outer_season
    bint found_season               # in the values, as none was given
    double low, high
    double unit                     # chosen with the seasons
    uint64_t seed
    Tuning tuning
    Constants constants


ctypedef struct Traits:
    double unit                 # a power of two; all but `low` and `high` is in these units
    double low, high            # the user's bounds
    bint dated                  # whether slots are read, or the rows are counted
    int64_t first_slot, first_second
    Py_ssize_t week_start       # from 0 to 6 if phases are the weeks of the year, and else -1
    double days_per_step        # 0 where the year cannot be told
    bint found_season, skips_leading_zeros, stock_outs, sparse, running_total, non_negative
    bint accumulates            # a running total, but for a few corrections
    bint pauses                 # such a total that often stands still
    bint relative               # whether effects multiply, and are kept as logarithms
    double offset               # added before logarithms are taken
    bint regressors_multiply
    double step_limit, level_limit, usual_step
    double settling_steps       # after which a level shift is believed in full
    # What the priors, the intervals and the summary read.
    double f_ratio, trend, seasonality, volatility, wandering, stationarity
    double deviation, level, log_range
    Py_ssize_t n_outliers, n_shifts


ctypedef struct Season:
    Py_ssize_t length
    double* effects     # (length,), on top of the shorter seasons' effects
    double* closed      # (length,): 1 for a phase in which the series is always 0


ctypedef struct Regressors:
    Py_ssize_t count
    double* means
    double* coefficients
    double* errors      # the standard errors of the coefficients
    double* lowest
    double* highest
    double* margins     # how far outside its range a regressor's effect goes on
    double* closing     # the value at which the series is always 0, or NaN


ctypedef struct Events:
    Py_ssize_t count
    double* keys        # see _auto_calendar
    double* effects
    double* closed


ctypedef struct Preparation:
    Traits traits
    Constants constants
    Py_ssize_t n_seasons
    Season[MAX_SEASONS] seasons
    Py_ssize_t year_length  # WEEKS, or 0 if there is no yearly pattern
    double* year
    Regressors regressors
    Events events


# Rows as the members see them. With s the shift before a row, the series is restored as
#   y = (values * exp(s) if relative else values + s) * factors + addends
ctypedef struct Prepared:
    Rows rows           # y has its outliers replaced, and `observed` says which rows count
    uint8_t* closed
    int64_t* steps      # since the series began
    int64_t* dates      # of daily rows, as _auto_calendar codes them
    int64_t* phases[MAX_SEASONS]
    double* effects[MAX_SEASONS]    # of the seasons up to each one
    double* multipliers[MAX_SEASONS]  # their exponentials, if relative
    double* factors
    double* addends
    double* values      # without events, regressors and level shifts, but with the seasons
    double* logs        # of the values, if relative
    double* shifts
    double* rescales    # what to add to the remembered values, or to their logarithms, after a row
    double* rescale_spans  # how many steps back that goes


# The start of the state: what the cleaning remembers, and then what the mixing does.
cdef enum:
    POSITION, N_LAUNCHED, N_ACCEPTED, LEVEL, SMOOTH_LEVEL, BASELINE, SUSPECT, HEDGE, RECORD
    SPIKE_SQUARES
    SHIFT, OPEN_SHIFT, OPENING_STEP, OLD_LEVEL, NEW_LEVEL, SHIFT_AGE, DOUBT, SHIFT_DOUBT
    LOWEST, LAST, N_FALLS, N_ZEROS, N_SEEN, N_RECENT, RECENT_ERRORS, RECENT_LEVELS
    N_TALLIES


# One fitted member of the list. It gives one forecast or several, which are weighed singly.
ctypedef struct Fitted:
    void* member        # the Member, which the caller keeps alive
    void* learnt
    Py_ssize_t n_outputs, stride, state_size
    Py_ssize_t warm_up  # the rows after which its state has forgotten its start, or 0 if never
    bint restores       # whether its outputs are in the units of rows.y, and not of `values`
    double* priors      # (n_outputs,), while fitting


ctypedef struct Ensemble:
    Preparation preparation
    Py_ssize_t n_members, n_outputs, state_size
    Fitted* members
    Py_ssize_t n_ranges     # 1, or N_RANGES if the members were tried on held-out rows
    double* range_steps     # (n_ranges,): the step ahead at the middle of each
    double* weights         # (n_ranges, n_outputs)
    double* widenings       # (n_ranges,): of the intervals, from the held-out errors
    double held_out_noise   # the scale of the held-out errors one step ahead, or 0
    double* phase_noise     # (the first season,): the size of the errors, with a mean of 1
    # For the summary.
    double* priors
    double* errors
    Py_ssize_t n_origins
    double meta_share


cdef inline Prepared prepared_between(
    const Prepared* whole, Py_ssize_t start, Py_ssize_t stop
) noexcept nogil:
    cdef Prepared part = whole[0]
    cdef Py_ssize_t k
    part.rows = rows_between(&whole.rows, start, stop)
    part.closed += start
    part.steps += start
    part.dates += start
    part.factors += start
    part.addends += start
    part.values += start
    part.logs += start
    part.shifts += start
    part.rescales += start
    part.rescale_spans += start
    for k in range(MAX_SEASONS):
        if part.phases[k] != NULL:
            part.phases[k] += start
            part.effects[k] += start
            part.multipliers[k] += start
    return part


cdef inline double restored(
    const Traits* traits, const Prepared* prepared, Py_ssize_t t, double value, double shift
) noexcept nogil:
    """`shift` is the exponential of the level shift, if the series is relative."""
    value = value * shift if traits.relative else value + shift
    return value * prepared.factors[t] + prepared.addends[t]


cdef inline Py_ssize_t longest_season(const Preparation* preparation) noexcept nogil:
    return preparation.seasons[preparation.n_seasons - 1].length


cdef inline Py_ssize_t learning_window(Py_ssize_t season_length) noexcept nogil:
    """How many of the latest rows the effects and the small members are learnt from."""
    return max(<Py_ssize_t>2000, 12 * season_length)


cdef inline Py_ssize_t longest_history(const Settings* settings) noexcept nogil:
    """The most rows that a member reads: over two years where a season is a day."""
    cdef Py_ssize_t days = min(max(850 * settings.seasons[0], <Py_ssize_t>10_000), 40_000)
    return max(days, 2 * learning_window(settings.seasons[settings.n_seasons - 1]))


cdef inline double place_in_year(
    const Preparation* preparation, const Prepared* prepared, Py_ssize_t t
) noexcept nogil:
    """The 52nds of a year from the start of the series to row t."""
    cdef double days = prepared.steps[t] * preparation.traits.days_per_step
    if preparation.traits.dated and prepared.rows.seconds != NULL:
        days = (prepared.rows.seconds[t] - preparation.traits.first_second) / 86400.0
    return days * (WEEKS / 365.2425)


cdef inline double clip(double value, double low, double high) noexcept nogil:
    """NaN stays NaN."""
    return low if value < low else high if value > high else value
