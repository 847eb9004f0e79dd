from libc.stdint cimport int64_t

from fuzzyts._kernels._runtime cimport Workspace


# What recurs on this day, counted since 1970, according to the tables in `days`.
cdef double special_effect(const double* days, int64_t day) noexcept nogil

cdef double year_end_share(int64_t seconds) noexcept nogil

cdef double yearly_effect(const double* days, int64_t seconds) noexcept nogil

# Fills the tables of special days from n residuals at ascending times. `unseen` gets each row's
# effect as the other years alone predict it.
cdef int learn_special_days(
    double* days, const int64_t* seconds, const double* residuals, Py_ssize_t n, double* unseen,
    Workspace workspace,
) except -1 nogil

cdef int learn_yearly_cycle(
    double* days, const int64_t* seconds, const double* residuals, Py_ssize_t n, Workspace workspace
) except -1 nogil
