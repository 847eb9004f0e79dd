from cpython.pythread cimport PyThread_type_lock


ctypedef void (*team_task)(void* context, int member, int n_members) noexcept nogil


cdef struct MemoryBlock:
    MemoryBlock* previous
    char* start
    char* end


cdef class Workspace:
    cdef MemoryBlock* newest
    cdef MemoryBlock* spare
    cdef char* unused  # the first byte of the newest block that is not taken
    cdef double work_since_check
    cdef double* take(self, Py_ssize_t n_rows, Py_ssize_t n_columns=*) except NULL nogil
    cdef float* take32(self, Py_ssize_t n_rows, Py_ssize_t n_columns=*) except NULL nogil
    cdef void* take_bytes(self, Py_ssize_t n_rows, Py_ssize_t row_size) except NULL nogil
    cdef void* mark(self) noexcept nogil
    cdef void release(self, void* mark) noexcept nogil
    cdef int tick(self, double work) except -1 nogil


cdef class Team:
    cdef readonly int size
    cdef list threads
    cdef PyThread_type_lock* locks
    cdef team_task task
    cdef void* context
    cdef Py_ssize_t n_claimed
    cdef void run(self, team_task task, void* context) noexcept nogil
    cdef Py_ssize_t claim(self) noexcept nogil


cdef inline int require(bint shapes_agree) except -1:
    """The guard at each kernel's entry: arrays that were tampered with must not be read."""
    if not shapes_agree:
        raise ValueError(
            "the model's arrays do not fit each other: they were changed after fit; fit again"
        )
    return 0
