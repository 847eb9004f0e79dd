# `cdef inline inlined f(...)` is a void function that is inlined whatever its size. A tile needs
# that: only where its sizes are literals can its arrays of vectors live in registers.

cdef extern from *:
    """
    #if defined(__GNUC__)
    #define FUZZYTS_INLINED __attribute__((always_inline)) void
    #else
    #define FUZZYTS_INLINED void
    #endif
    """
    ctypedef void inlined "FUZZYTS_INLINED"
