from libc.stdint cimport uint64_t

from fuzzyts._kernels._runtime cimport Workspace


# Writes each agent's loss. It may move agents into its own allowed region first.
ctypedef int (*objective)(
    void* context, double* positions, double* losses, Workspace workspace
) except -1 nogil


cdef class Swarm:
    cdef readonly Py_ssize_t n_agents, n_dims, n_iter
    cdef Py_ssize_t stride
    cdef Workspace memory
    cdef double* positions
    cdef double* losses
    cdef double* low
    cdef double* high
    cdef double* draws
    cdef double* leaders
    cdef double leader_losses[3]
    cdef uint64_t streams[32]

    cdef void draw(self, Py_ssize_t n_rows) noexcept nogil
    cdef void rank(self) noexcept nogil
    cdef double loss_to_beat(self, Py_ssize_t agent) noexcept nogil
    cdef void remember(self) noexcept nogil
    cdef void move(self, Py_ssize_t iteration) noexcept nogil
    cdef tuple search(self, objective evaluate, void* context)
