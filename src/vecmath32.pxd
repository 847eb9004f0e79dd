# The logarithm and exponential of vecmath.pxd in float32, accurate to about 2e-7.

from simd cimport (
    as_bits32, as_vec32, bits32, bsplat32, shift_left32, shift_right32, splat32, vec32, vfma32,
    vmax32, vmin32, vreciprocal32,
)


cdef inline void log2_each32(vec32* x, int n) noexcept nogil:
    """For positive, normal x. Zero and subnormals give about -127."""
    cdef vec32 mantissa, s, z, series
    cdef bits32 shifted
    cdef int k
    for k in range(n):
        # Split x into 2^exponent * mantissa, with the mantissa in [sqrt(1/2), sqrt(2)).
        shifted = as_bits32(x[k]) + bsplat32(0x004AFB0DU)
        mantissa = as_vec32((shifted & bsplat32(0x007FFFFFU)) + bsplat32(0x3F3504F3U))
        s = (mantissa - splat32(1)) * vreciprocal32(mantissa + splat32(1))
        z = s * s
        series = vfma32(splat32(0.4342560), z, splat32(0.5765845))
        series = vfma32(vfma32(series, z, splat32(0.9618008)), z, splat32(2.8853901))
        x[k] = vfma32(
            series, s,
            as_vec32(shift_right32(shifted, 23) | bsplat32(0x4B000000U)) - splat32(8388735.0),
        )


cdef inline void exp2_each32(vec32* x, int n) noexcept nogil:
    """2^x, with x clamped to +-120."""
    cdef vec32 z, whole, series
    cdef int k
    for k in range(n):
        z = vmin32(vmax32(x[k], splat32(-120)), splat32(120))
        # Adding 1.5 * 2^23 leaves the nearest integer in the low bits.
        whole = z + splat32(12582912.0)
        z = z - (whole - splat32(12582912.0))
        series = vfma32(splat32(0.001326473), z, splat32(0.009671513))
        series = vfma32(vfma32(series, z, splat32(0.05550734)), z, splat32(0.2402224))
        series = vfma32(vfma32(series, z, splat32(0.6931470)), z, splat32(1))
        x[k] = as_vec32(as_bits32(series) + shift_left32(as_bits32(whole), 23))
