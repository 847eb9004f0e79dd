/* The vector types of simd.h for MSVC, which has the x86 intrinsics but no arithmetic on their
 * types. In C++ a struct around each register gives the kernels the same operators. */
#ifndef FUZZYTS_SIMD_STRUCTS_H
#define FUZZYTS_SIMD_STRUCTS_H

#if LANES == 4
typedef __m256d double_register;
typedef __m256 float_register;
typedef __m256i word_register;
#define X86_WHOLE(op) _mm256_##op##si256
#define X86_FROM_WHOLE(kind) _mm256_castsi256_##kind
#else
typedef __m128d double_register;
typedef __m128 float_register;
typedef __m128i word_register;
#define X86_WHOLE(op) _mm_##op##si128
#define X86_FROM_WHOLE(kind) _mm_castsi128_##kind
#endif

#define VECTOR_STRUCT(name, Register, Lane)                     \
    struct name {                                               \
        Register value;                                         \
        name() = default;                                       \
        name(Register from) : value(from) {}                    \
        operator Register() const { return value; }             \
        Lane operator[](int lane) const {                       \
            Lane lanes[sizeof(Register) / sizeof(Lane)];        \
            memcpy(lanes, &value, sizeof lanes);                \
            return lanes[lane];                                 \
        }                                                       \
    };

VECTOR_STRUCT(vec, double_register, double)
VECTOR_STRUCT(vec32, float_register, float)
VECTOR_STRUCT(bits, word_register, uint64_t)
VECTOR_STRUCT(bits32, word_register, uint32_t)

PRIMITIVE vec vload(const double *from) { return X86(loadu_pd)(from); }
PRIMITIVE vec32 vload32(const float *from) { return X86(loadu_ps)(from); }
PRIMITIVE bits bload(const uint64_t *from) { return X86_WHOLE(loadu_)((const word_register *)from); }
PRIMITIVE void vstore(double *to, vec x) { X86(storeu_pd)(to, x); }
PRIMITIVE void vstore32(float *to, vec32 x) { X86(storeu_ps)(to, x); }
PRIMITIVE void bstore(uint64_t *to, bits x) { X86_WHOLE(storeu_)((word_register *)to, x); }
PRIMITIVE vec splat(double x) { return X86(set1_pd)(x); }
PRIMITIVE vec32 splat32(float x) { return X86(set1_ps)(x); }
PRIMITIVE bits bsplat(uint64_t x) { return X86(set1_epi64x)((long long)x); }
PRIMITIVE bits32 bsplat32(uint32_t x) { return X86(set1_epi32)((int)x); }
PRIMITIVE bits as_bits(vec x) { return X86_WHOLE(castpd_)(x); }
PRIMITIVE bits32 as_bits32(vec32 x) { return X86_WHOLE(castps_)(x); }
PRIMITIVE vec as_vec(bits b) { return X86_FROM_WHOLE(pd)(b); }
PRIMITIVE vec32 as_vec32(bits32 b) { return X86_FROM_WHOLE(ps)(b); }

/* Either operand may be a number, as with the vector types of GCC. */
#define OPERATOR(name, Lane, spread, sign, intrinsic)                                 \
    PRIMITIVE name operator sign(name a, name b) { return intrinsic(a, b); }          \
    PRIMITIVE name operator sign(name a, Lane b) { return intrinsic(a, spread(b)); }  \
    PRIMITIVE name operator sign(Lane a, name b) { return intrinsic(spread(a), b); }

#define FLOAT_OPERATORS(name, Lane, spread, kind)             \
    OPERATOR(name, Lane, spread, +, X86(add_##kind))          \
    OPERATOR(name, Lane, spread, -, X86(sub_##kind))          \
    OPERATOR(name, Lane, spread, *, X86(mul_##kind))          \
    OPERATOR(name, Lane, spread, /, X86(div_##kind))          \
    PRIMITIVE name operator-(name a) { return X86(xor_##kind)(a, spread((Lane)-0.0)); }

#define INTEGER_OPERATORS(name, Lane, spread, kind)                               \
    OPERATOR(name, Lane, spread, +, X86(add_##kind))                              \
    OPERATOR(name, Lane, spread, -, X86(sub_##kind))                              \
    OPERATOR(name, Lane, spread, &, X86_WHOLE(and_))                              \
    OPERATOR(name, Lane, spread, |, X86_WHOLE(or_))                               \
    OPERATOR(name, Lane, spread, ^, X86_WHOLE(xor_))                              \
    PRIMITIVE name operator~(name a) { return a ^ (Lane)-1; }                     \
    PRIMITIVE name operator<<(name a, int by) { return X86(slli_##kind)(a, by); } \
    PRIMITIVE name operator>>(name a, int by) { return X86(srli_##kind)(a, by); }

FLOAT_OPERATORS(vec, double, splat, pd)
FLOAT_OPERATORS(vec32, float, splat32, ps)
INTEGER_OPERATORS(bits, uint64_t, bsplat, epi64)
INTEGER_OPERATORS(bits32, uint32_t, bsplat32, epi32)

#endif
