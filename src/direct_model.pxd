# What direct fuzzy functions learn. A forecast is the sum of two parts, in transformed units:
#
#   the profile     what the calendar and the regressors of the row ahead lead one to expect;
#   the correction  what the recent deviations from the profile say about that row.
#
# Each part is a sum of stages. A stage has fuzzy clusters on a few columns of its design matrix,
# and a linear function for each cluster.

from libc.math cimport copysign, exp, fabs, log, sqrt
from libc.stdint cimport int64_t

cdef enum:
    MAX_CLUSTERS = 16
    MAX_VIEW = 6       # the columns that one stage may cluster on
    MAX_STAGES = 16
    FAR = 30           # spreads from the centre, past which values are on a logarithmic scale
    LONGEST_SEASON = 20_160  # a longer one would not fit in the memory that a fit may use

# The first two columns of every design matrix: 1, and the sum of the stages so far.
cdef enum:
    INTERCEPT
    FITTED

# A row of `regressors`: how one is standardised, its range in training, and its columns.
cdef enum:
    REGRESSOR_CENTER
    REGRESSOR_SPREAD
    REGRESSOR_LOW
    REGRESSOR_HIGH
    REGRESSOR_MARGIN  # how far past that range its effect goes on; 0 if it had only two values
    REGRESSOR_TERMS
    REGRESSOR_FIELDS

# A row of `phases`. The first three are read at the phase in the season, and the others at the
# phase in the longer season.
cdef enum:
    SEASON_MEAN
    SEASON_SINE
    SEASON_COSINE
    OUTER_MEAN      # what the outer season adds
    DAY_MEAN        # the same, over the whole day
    DAY_OFF_CHANGE  # what would change if this were the most unusual day of the week
    PHASE_FIELDS

# Where each table starts in `days`.
cdef enum:
    BY_DATE = 0
    BY_WEEKDAY_OF_MONTH = 372  # such as the fourth Thursday of November
    BY_LAST_WEEKDAY = 792      # such as the last Monday of May
    BY_EASTER = 876
    BY_DAY_OF_MONTH = 940
    # For each weekday, the share of the effect of the date before, and after, that spills onto it.
    AFTER_A_DATE = 971
    BEFORE_A_DATE = 978
    BY_TIME_OF_YEAR = 985
    DAY_FIELDS = 1011


ctypedef struct DirectSettings:
    Py_ssize_t season, outer_season  # 1 and 0 where there is none
    Py_ssize_t max_step              # the longest step that is trained
    Py_ssize_t n_rows                # of each design matrix, at most; the time is linear in it
    Py_ssize_t n_clusters            # in a stage, at most
    unsigned long long seed


ctypedef struct Stages:
    Py_ssize_t n_stages, n_inputs
    int64_t* n_clusters  # (stages,)
    int64_t* view        # (stages, MAX_VIEW): the columns that are clustered, then -1
    float* view_scales   # (stages, MAX_VIEW): their multipliers
    float* centers       # (stages, MAX_VIEW, MAX_CLUSTERS)
    float* coefficients  # (stages, inputs, MAX_CLUSTERS)


ctypedef struct DirectModel:
    Py_ssize_t season, outer_season, max_step, n_regressors
    Py_ssize_t warm_up               # the rows after which a state has forgotten its start
    Py_ssize_t dated
    int64_t first_slot               # has phase 0
    Py_ssize_t n_roots               # square roots taken of y, which is then standardised
    double center, spread
    double unit                      # the rows in which the spans of averages are measured
    Py_ssize_t reads_year            # whether the profile depends on the time of year
    double* regressors               # (regressors, REGRESSOR_FIELDS)
    double* phases                   # (the longer season, PHASE_FIELDS)
    double* days                     # (DAY_FIELDS,)
    Stages profile, correction


cdef inline Py_ssize_t longer_season(const DirectModel* model) noexcept nogil:
    return max(model.season, model.outer_season)


cdef inline int64_t whole(double x) noexcept nogil:
    """A count from a state, which may have been tampered with, made safe for arithmetic."""
    return <int64_t>x if fabs(x) < 1e18 else 0


cdef inline double clip(double x, double low, double high) noexcept nogil:
    return min(max(x, low), high)


cdef inline double rooted(double y, Py_ssize_t n_roots) noexcept nogil:
    cdef Py_ssize_t _
    for _ in range(n_roots):
        y = copysign(sqrt(fabs(y)), y)
    return y


cdef inline double transformed(const DirectModel* model, double y) noexcept nogil:
    cdef double z = (rooted(y, model.n_roots) - model.center) / model.spread
    return z if fabs(z) <= FAR else copysign(FAR * (1 + log(min(fabs(z), 1e300) / FAR)), z)


cdef inline double restored(const DirectModel* model, double z) noexcept nogil:
    cdef Py_ssize_t _
    if fabs(z) > FAR:
        z = copysign(FAR * exp(fabs(z) / FAR - 1), z)
    cdef double y = model.center + model.spread * z
    for _ in range(model.n_roots):
        y *= fabs(y)
    return clip(y, -1e200, 1e200)
