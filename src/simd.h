/* Vector types and their primitives. `vec` holds LANES doubles and `bits` as many 64-bit words.
 * `vec32` and `bits32` fill the same register with LANES32 floats or 32-bit words.
 * LANES is 8 (AVX-512), 4 (AVX2), 2 (SSE2, NEON) or 1 (neither vector types nor intrinsics). */
#ifndef FUZZYTS_SIMD_H
#define FUZZYTS_SIMD_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(FUZZYTS_NO_VECTORS) || !(defined(__GNUC__) || defined(FUZZYTS_VECTOR_STRUCTS))
#define LANES 1
#define SIMD_NAME "scalar"
#elif defined(__AVX512F__) && defined(__AVX512DQ__) && !defined(FUZZYTS_VECTOR_STRUCTS)
#include <immintrin.h>
#define LANES 8
#define SIMD_NAME "avx512"
#define X86(op) _mm512_##op
#elif defined(__AVX2__) && (defined(__FMA__) || defined(_MSC_VER))
#include <immintrin.h>
#define LANES 4
#define SIMD_NAME "avx2"
#define X86(op) _mm256_##op
#elif defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#define LANES 2
#define SIMD_NAME "sse2"
#define X86(op) _mm_##op
#elif defined(__aarch64__)
#include <arm_neon.h>
#define LANES 2
#define SIMD_NAME "neon"
#define NEON
#else
#define LANES 1
#define SIMD_NAME "scalar"
#endif

#define LANES32 (LANES == 1 ? 1 : 2 * LANES)

/* Four rows of this many vectors fill half of the vector registers. */
#define TILE_VECTORS (LANES == 8 ? 4 : 2)

#if LANES == 1
#define PRIMITIVE static inline
#elif defined(_MSC_VER)
#define PRIMITIVE static __forceinline
#else
#define PRIMITIVE static inline __attribute__((always_inline))
#endif

#if LANES == 1
typedef double vec;
typedef float vec32;
typedef uint64_t bits;
typedef uint32_t bits32;
#elif defined(FUZZYTS_VECTOR_STRUCTS)
#include "simd_structs.h"
#else
typedef double vec __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef float vec32 __attribute__((vector_size(8 * LANES), aligned(4), may_alias));
typedef uint64_t bits __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef uint32_t bits32 __attribute__((vector_size(8 * LANES), aligned(4), may_alias));
#endif

#if LANES == 1 || !defined(FUZZYTS_VECTOR_STRUCTS)
PRIMITIVE vec vload(const double *from) { return *(const vec *)from; }
PRIMITIVE vec32 vload32(const float *from) { return *(const vec32 *)from; }
PRIMITIVE bits bload(const uint64_t *from) { return *(const bits *)from; }
PRIMITIVE void vstore(double *to, vec x) { *(vec *)to = x; }
PRIMITIVE void vstore32(float *to, vec32 x) { *(vec32 *)to = x; }
PRIMITIVE void bstore(uint64_t *to, bits x) { *(bits *)to = x; }
PRIMITIVE vec splat(double x) { return x - (vec){0}; }
PRIMITIVE vec32 splat32(float x) { return x - (vec32){0}; }
PRIMITIVE bits bsplat(uint64_t x) { return x | (bits){0}; }
PRIMITIVE bits32 bsplat32(uint32_t x) { return x | (bits32){0}; }
PRIMITIVE bits as_bits(vec x) { bits b; memcpy(&b, &x, sizeof b); return b; }
PRIMITIVE bits32 as_bits32(vec32 x) { bits32 b; memcpy(&b, &x, sizeof b); return b; }
PRIMITIVE vec as_vec(bits b) { vec x; memcpy(&x, &b, sizeof x); return x; }
PRIMITIVE vec32 as_vec32(bits32 b) { vec32 x; memcpy(&x, &b, sizeof x); return x; }
#endif

PRIMITIVE bits shift_left(bits x, int by) { return x << by; }
PRIMITIVE bits32 shift_left32(bits32 x, int by) { return x << by; }
PRIMITIVE bits shift_right(bits x, int by) { return x >> by; }
PRIMITIVE bits32 shift_right32(bits32 x, int by) { return x >> by; }
PRIMITIVE vec vabs(vec x) { return as_vec(as_bits(x) & bsplat(UINT64_MAX >> 1)); }
PRIMITIVE vec32 vabs32(vec32 x) { return as_vec32(as_bits32(x) & bsplat32(UINT32_MAX >> 1)); }

/* if_less is a < b ? yes : no, lane by lane. any_less says whether a < b in some lane. */
#if LANES == 8
PRIMITIVE vec if_less(vec a, vec b, vec yes, vec no) {
    return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(a, b, _CMP_LT_OQ), no, yes);
}
PRIMITIVE vec32 if_less32(vec32 a, vec32 b, vec32 yes, vec32 no) {
    return _mm512_mask_blend_ps(_mm512_cmp_ps_mask(a, b, _CMP_LT_OQ), no, yes);
}
PRIMITIVE int any_less(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ) != 0; }
PRIMITIVE int any_less32(vec32 a, vec32 b) { return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ) != 0; }
#elif LANES == 4
PRIMITIVE vec if_less(vec a, vec b, vec yes, vec no) {
    return _mm256_blendv_pd(no, yes, _mm256_cmp_pd(a, b, _CMP_LT_OQ));
}
PRIMITIVE vec32 if_less32(vec32 a, vec32 b, vec32 yes, vec32 no) {
    return _mm256_blendv_ps(no, yes, _mm256_cmp_ps(a, b, _CMP_LT_OQ));
}
PRIMITIVE int any_less(vec a, vec b) {
    return _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LT_OQ)) != 0;
}
PRIMITIVE int any_less32(vec32 a, vec32 b) {
    return _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ)) != 0;
}
#elif defined(X86)
PRIMITIVE vec if_less(vec a, vec b, vec yes, vec no) {
    __m128d less = _mm_cmplt_pd(a, b);
    return _mm_or_pd(_mm_and_pd(less, yes), _mm_andnot_pd(less, no));
}
PRIMITIVE vec32 if_less32(vec32 a, vec32 b, vec32 yes, vec32 no) {
    __m128 less = _mm_cmplt_ps(a, b);
    return _mm_or_ps(_mm_and_ps(less, yes), _mm_andnot_ps(less, no));
}
PRIMITIVE int any_less(vec a, vec b) { return _mm_movemask_pd(_mm_cmplt_pd(a, b)) != 0; }
PRIMITIVE int any_less32(vec32 a, vec32 b) { return _mm_movemask_ps(_mm_cmplt_ps(a, b)) != 0; }
#elif defined(NEON)
PRIMITIVE vec if_less(vec a, vec b, vec yes, vec no) { return vbslq_f64(vcltq_f64(a, b), yes, no); }
PRIMITIVE vec32 if_less32(vec32 a, vec32 b, vec32 yes, vec32 no) {
    return vbslq_f32(vcltq_f32(a, b), yes, no);
}
PRIMITIVE int any_less(vec a, vec b) { return a[0] < b[0] || a[1] < b[1]; }
PRIMITIVE int any_less32(vec32 a, vec32 b) { return vmaxvq_u32(vcltq_f32(a, b)) != 0; }
#else
PRIMITIVE vec if_less(vec a, vec b, vec yes, vec no) { return a < b ? yes : no; }
PRIMITIVE vec32 if_less32(vec32 a, vec32 b, vec32 yes, vec32 no) { return a < b ? yes : no; }
PRIMITIVE int any_less(vec a, vec b) { return a < b; }
PRIMITIVE int any_less32(vec32 a, vec32 b) { return a < b; }
#endif

/* All give b where either is NaN. */
#ifdef X86
PRIMITIVE vec vmin(vec a, vec b) { return X86(min_pd)(a, b); }
PRIMITIVE vec vmax(vec a, vec b) { return X86(max_pd)(a, b); }
PRIMITIVE vec32 vmin32(vec32 a, vec32 b) { return X86(min_ps)(a, b); }
PRIMITIVE vec32 vmax32(vec32 a, vec32 b) { return X86(max_ps)(a, b); }
#else
PRIMITIVE vec vmin(vec a, vec b) { return if_less(a, b, a, b); }
PRIMITIVE vec vmax(vec a, vec b) { return if_less(b, a, a, b); }
PRIMITIVE vec32 vmin32(vec32 a, vec32 b) { return if_less32(a, b, a, b); }
PRIMITIVE vec32 vmax32(vec32 a, vec32 b) { return if_less32(b, a, a, b); }
#endif

/* a * b + c, in one rounding where the CPU can. */
#if LANES >= 4
PRIMITIVE vec vfma(vec a, vec b, vec c) { return X86(fmadd_pd)(a, b, c); }
PRIMITIVE vec32 vfma32(vec32 a, vec32 b, vec32 c) { return X86(fmadd_ps)(a, b, c); }
#elif defined(NEON)
PRIMITIVE vec vfma(vec a, vec b, vec c) { return vfmaq_f64(c, a, b); }
PRIMITIVE vec32 vfma32(vec32 a, vec32 b, vec32 c) { return vfmaq_f32(c, a, b); }
#else
PRIMITIVE vec vfma(vec a, vec b, vec c) { return a * b + c; }
PRIMITIVE vec32 vfma32(vec32 a, vec32 b, vec32 c) { return a * b + c; }
#endif

#if defined(X86)
PRIMITIVE vec vsqrt(vec x) { return X86(sqrt_pd)(x); }
PRIMITIVE vec32 vsqrt32(vec32 x) { return X86(sqrt_ps)(x); }
#elif defined(NEON)
PRIMITIVE vec vsqrt(vec x) { return vsqrtq_f64(x); }
PRIMITIVE vec32 vsqrt32(vec32 x) { return vsqrtq_f32(x); }
#else
PRIMITIVE vec vsqrt(vec x) { return sqrt(x); }
PRIMITIVE vec32 vsqrt32(vec32 x) { return sqrtf(x); }
#endif

/* 1 / x to an ulp or two, for 1e-300 < |x| < 1e300, or 1e-37 < |x| < 1e37 in float32. AVX-512
 * divides slowly, so it refines a 14-bit estimate instead. */
#if LANES == 8
PRIMITIVE vec vreciprocal(vec x) {
    vec r = _mm512_rcp14_pd(x);
    vec e = _mm512_fnmadd_pd(x, r, splat(1.0));
    r = vfma(r, e, r);
    return vfma(r, e * e, r);
}
PRIMITIVE vec32 vreciprocal32(vec32 x) {
    vec32 r = _mm512_rcp14_ps(x);
    return vfma32(r, _mm512_fnmadd_ps(x, r, splat32(1.0f)), r);
}
#else
PRIMITIVE vec vreciprocal(vec x) { return splat(1.0) / x; }
PRIMITIVE vec32 vreciprocal32(vec32 x) { return splat32(1.0f) / x; }
#endif

/* x, held in a register. The compiler would else load it again for each product that uses it. */
#if defined(X86) && !defined(FUZZYTS_VECTOR_STRUCTS)
PRIMITIVE vec in_register(vec x) { __asm__("" : "+v"(x)); return x; }
PRIMITIVE vec32 in_register32(vec32 x) { __asm__("" : "+v"(x)); return x; }
#else
PRIMITIVE vec in_register(vec x) { return x; }
PRIMITIVE vec32 in_register32(vec32 x) { return x; }
#endif

/* A hint to fetch a line into the second-level cache. Any address will do: it cannot fault. */
PRIMITIVE void prefetch(size_t address) {
#if defined(X86)
    _mm_prefetch((const char *)address, _MM_HINT_T1);
#elif defined(__GNUC__)
    __builtin_prefetch((const void *)address, 0, 2);
#else
    (void)address;
#endif
}

PRIMITIVE double vsum(vec x) {
#if LANES == 8
    return _mm512_reduce_add_pd(x);
#elif LANES == 4
    return (x[0] + x[2]) + (x[1] + x[3]);
#elif LANES == 2
    return x[0] + x[1];
#else
    return x;
#endif
}

/* Lanes 0 to LANES - 1 of x as doubles if `half` is 0, and the rest if it is 1. */
PRIMITIVE vec widen(vec32 x, int half) {
#if LANES == 8
    return _mm512_cvtps_pd(half ? _mm512_extractf32x8_ps(x, 1) : _mm512_castps512_ps256(x));
#elif LANES == 4
    return _mm256_cvtps_pd(half ? _mm256_extractf128_ps(x, 1) : _mm256_castps256_ps128(x));
#elif defined(X86)
    return _mm_cvtps_pd(half ? _mm_movehl_ps(x, x) : (__m128)x);
#elif defined(NEON)
    return vcvt_f64_f32(half ? vget_high_f32(x) : vget_low_f32(x));
#else
    (void)half;
    return x;
#endif
}

/* LANES32 doubles, rounded to floats. */
PRIMITIVE vec32 narrow_load(const double *from) {
#if LANES == 8
    __m512 low = _mm512_castps256_ps512(_mm512_cvtpd_ps(vload(from)));
    return _mm512_insertf32x8(low, _mm512_cvtpd_ps(vload(from + LANES)), 1);
#elif LANES == 4
    __m256 low = _mm256_castps128_ps256(_mm256_cvtpd_ps(vload(from)));
    return _mm256_insertf128_ps(low, _mm256_cvtpd_ps(vload(from + LANES)), 1);
#elif defined(X86)
    return _mm_movelh_ps(_mm_cvtpd_ps(vload(from)), _mm_cvtpd_ps(vload(from + LANES)));
#elif defined(NEON)
    return vcombine_f32(vcvt_f32_f64(vload(from)), vcvt_f32_f64(vload(from + LANES)));
#else
    return (float)*from;
#endif
}

/* Both write LANES32 doubles. Adding block sums in float64 keeps a long sum accurate. */
PRIMITIVE void widen_store(double *to, vec32 x) {
    vstore(to, widen(x, 0));
    if (LANES32 > LANES) vstore(to + LANES, widen(x, 1));
}
PRIMITIVE void widen_add(double *sums, vec32 x) {
    vstore(sums, vload(sums) + widen(x, 0));
    if (LANES32 > LANES) vstore(sums + LANES, vload(sums + LANES) + widen(x, 1));
}

PRIMITIVE double vsum32(vec32 x) {
    return LANES32 > LANES ? vsum(widen(x, 0) + widen(x, 1)) : vsum(widen(x, 0));
}

#endif
