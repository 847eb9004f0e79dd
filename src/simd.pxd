# Cython sees `vec` as a double and `bits` as an integer, so the arithmetic operators work on them.
# Comparisons and casts do not: use if_less, splat, as_bits and as_vec.
# The names that end in 32 are the same for float32. Do not mix the two in one expression, and
# read memory with vload, not through a cast to vec*: MSVC's vectors must be aligned.

from libc.stdint cimport uint32_t, uint64_t


cdef extern from "simd.h" nogil:
    enum: LANES
    enum: TILE_VECTORS
    const char* SIMD_NAME
    ctypedef double vec
    ctypedef uint64_t bits

    vec vload(const double* source)
    void vstore(double* target, vec x)
    bits bload(const uint64_t* source)
    void bstore(uint64_t* target, bits x)
    vec splat(double x)
    bits bsplat(uint64_t x)
    bits as_bits(vec x)
    vec as_vec(bits x)
    bits shift_left(bits x, int by)
    bits shift_right(bits x, int by)
    vec vabs(vec x)
    vec if_less(vec a, vec b, vec yes, vec no)
    bint any_less(vec a, vec b)
    vec vmin(vec a, vec b)
    vec vmax(vec a, vec b)
    vec vfma(vec a, vec b, vec c)
    vec vsqrt(vec x)
    vec vreciprocal(vec x)
    vec in_register(vec x)
    double vsum(vec x)
    void prefetch(size_t address)

    enum: LANES32
    ctypedef float vec32
    ctypedef uint32_t bits32

    vec32 vload32(const float* source)
    void vstore32(float* target, vec32 x)
    vec32 splat32(float x)
    bits32 bsplat32(uint32_t x)
    bits32 as_bits32(vec32 x)
    vec32 as_vec32(bits32 x)
    bits32 shift_left32(bits32 x, int by)
    bits32 shift_right32(bits32 x, int by)
    vec32 vabs32(vec32 x)
    vec32 if_less32(vec32 a, vec32 b, vec32 yes, vec32 no)
    bint any_less32(vec32 a, vec32 b)
    vec32 vmin32(vec32 a, vec32 b)
    vec32 vmax32(vec32 a, vec32 b)
    vec32 vfma32(vec32 a, vec32 b, vec32 c)
    vec32 vsqrt32(vec32 x)
    vec32 vreciprocal32(vec32 x)
    vec32 in_register32(vec32 x)
    double vsum32(vec32 x)

    vec widen(vec32 x, int half)  # for half in range(LANES32 // LANES)
    vec32 narrow_load(const double* source)
    void widen_store(double* target, vec32 x)
    void widen_add(double* sums, vec32 x)


cdef inline Py_ssize_t padded(Py_ssize_t count) noexcept nogil:
    """`count` rounded up to whole vectors."""
    return (count + LANES - 1) // LANES * LANES


cdef inline Py_ssize_t padded32(Py_ssize_t count) noexcept nogil:
    return (count + LANES32 - 1) // LANES32 * LANES32
