from libc.stdint cimport int64_t

from direct_model cimport FITTED, DirectModel
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows

# The columns of the profile's design matrix. Those of the regressors follow.
cdef enum:
    SEASONAL = FITTED + 1
    OUTER
    DAY_KIND
    SINE
    COSINE
    YEAR_SINE
    YEAR_COSINE
    DAY_OFF          # a holiday, times DAY_OFF_CHANGE
    HOLIDAY
    SPECIAL
    SPECIAL_DAY_OFF
    SPECIAL_SEASONAL
    YEAR_END
    YEAR_END_DAY_OFF
    CALENDAR_COLUMNS

# A regressor has at most these columns, and a binary one the first three.
cdef enum:
    VALUE
    BEND  # the size of the value; for a binary regressor, the value times DAY_OFF_CHANGE
    SLOW_MEAN
    FAST_MEAN
    PREVIOUS
    MAX_TERMS


# Where the last row was. Each regressor's slow mean, fast mean and value follow in memory.
ctypedef struct Position:
    double n_rows, slot, seconds, step_seconds

cdef enum:
    POSITION_SIZE = 4
    REGRESSOR_MEMORY = 3


# What all the rows of one day share.
ctypedef struct Today:
    int64_t number
    float sine, cosine, special, yearly, year_end


cdef inline Py_ssize_t position_size(const DirectModel* model) noexcept nogil:
    return POSITION_SIZE + REGRESSOR_MEMORY * model.n_regressors


cdef Py_ssize_t count_profile_inputs(const DirectModel* model) noexcept nogil

cdef void forget_today(Today* today) noexcept nogil

# Moves past row i, and unless `row` is NULL writes its columns there.
cdef void step_profile(
    const DirectModel* model, Position* position, Today* today, const Rows* rows, Py_ssize_t i,
    float* row,
) noexcept nogil

# Moves past `rows`, giving each one's profile, and its slot counted from the model's first.
cdef int run_profile(
    const DirectModel* model, Position* position, const Rows* rows, double* profile,
    int64_t* slots, Workspace workspace,
) except -1 nogil
