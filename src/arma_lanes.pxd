# Small ARMA models, one in each vector lane. With w a model's series after its differences,
#
#   (1 - ar B) (w[t] - center) = constant + slope time[t] + (1 + ma B) (1 + seasonal_ma B^m) e[t]
#
# Seasonal lags are kept by phase and not by distance, so a skipped day cannot shift them.
# At k steps beyond the next, a trend keeps the share 1 / (1 + fading k) of its slope.

from libc.math cimport INFINITY

from simd cimport if_less, splat, vabs, vec, vload

# The rows of `forms`, which are 0 or 1 in each lane, and of `coefficients`.
cdef enum:
    LOGGED, ADJUSTED, DIFFERENCED, SEASONAL, TIMED, N_FORMS

cdef enum:
    CENTER, CONSTANT, SLOPE, AR, MA, SEASONAL_MA, FADING, N_COEFFICIENTS

cdef enum:
    # Rows are padded to the widest vector, so that saved models suit every instruction set.
    WIDEST = 8


ctypedef struct Arma:
    Py_ssize_t width            # of each row below
    Py_ssize_t seasonal_width   # the lanes that have a seasonal difference come first
    Py_ssize_t season, m
    bint relative
    double time_origin, time_unit
    double growth_limit         # how far a logarithm may pass its record before growth turns linear
    double* forms
    double* coefficients


ctypedef struct Forms:
    vec logged, adjusted, differenced, seasonal, timed


# The rows of a series, in the three ways that a lane may read them.
ctypedef struct Inputs:
    double* logs
    double* adjusted
    const double* plain
    double* n_unseen            # for a row without a value, how many like it came just before


cdef inline Forms load_forms(const Arma* arma, Py_ssize_t lane) noexcept nogil:
    cdef Forms forms
    forms.logged = vload(arma.forms + LOGGED * arma.width + lane)
    forms.adjusted = vload(arma.forms + ADJUSTED * arma.width + lane)
    forms.differenced = vload(arma.forms + DIFFERENCED * arma.width + lane)
    forms.seasonal = vload(arma.forms + SEASONAL * arma.width + lane)
    forms.timed = vload(arma.forms + TIMED * arma.width + lane)
    return forms


cdef inline vec where(vec flags, vec yes, vec no) noexcept nogil:
    return if_less(splat(0.0), flags, yes, no)


cdef inline vec if_known(vec x, vec yes, vec no) noexcept nogil:
    return if_less(vabs(x), splat(INFINITY), yes, no)


cdef inline vec read_input(const Forms* forms, const Inputs* inputs, Py_ssize_t t) noexcept nogil:
    return where(
        forms.logged, splat(inputs.logs[t]),
        where(forms.adjusted, splat(inputs.adjusted[t]), splat(inputs.plain[t])),
    )
