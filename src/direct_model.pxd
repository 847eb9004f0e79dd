# What direct fuzzy functions learn. A forecast is the sum of two parts, in transformed units:
#
#   the profile     what the calendar and the regressors of the row ahead lead one to expect;
#   the correction  what the recent deviations from the profile say about that row.
#
# Each part is a sum of stages. A stage has fuzzy clusters on a few columns of its design matrix,
# and a linear function for each cluster.

from libc.stdint cimport int64_t

cdef enum:
    MAX_CLUSTERS = 16
    MAX_VIEW = 6       # the columns that one stage may cluster on
    MAX_STAGES = 16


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
    bint dated
    int64_t first_slot               # has phase 0
    Py_ssize_t n_roots               # square roots taken of y, which is then standardised
    double center, spread
    double unit                      # the rows in which the memories of the state are measured
    double* regressors               # (regressors, REGRESSOR_FIELDS)
    double* phases                   # (the longer season, PHASE_FIELDS)
    double* days                     # (DAY_FIELDS,)
    Stages profile, correction
