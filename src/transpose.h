/* Rows of a table, moved into a frame and transposed, so that the lanes of a vector are rows:
 *     out[f * width + i] = (X[i * n_features + f] - origin[f]) * scale
 * Either side is double or float. With AVX, whole tiles are transposed in registers. */
#ifndef FUZZYTS_TRANSPOSE_H
#define FUZZYTS_TRANSPOSE_H

#include <stddef.h>

#include "simd.h"

typedef struct {
    const void *X;
    int is_float32;
    ptrdiff_t n_features;
    const double *sample_weight; /* positive and at most 1, or NULL */
    double *origin;
    double scale;
} Table;

#if LANES >= 4
PRIMITIVE __m256d two_pairs(const double *low, const double *high) {
    return _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(low)), _mm_loadu_pd(high), 1);
}

PRIMITIVE __m256 two_quads(const float *low, const float *high) {
    return _mm256_insertf128_ps(_mm256_castps128_ps256(_mm_loadu_ps(low)), _mm_loadu_ps(high), 1);
}

/* Four rows by two features at a time. An odd last feature overlaps the pair before it. */
PRIMITIVE ptrdiff_t transpose_doubles(
    void *out, int to_float32, ptrdiff_t width, const double *X, ptrdiff_t count, const Table *table
) {
    const ptrdiff_t n = table->n_features, end = count - count % 4;
    const __m256d scale = _mm256_set1_pd(table->scale);
    for (ptrdiff_t next = 0; next < n; next += 2) {
        const ptrdiff_t f = next < n - 2 ? next : n - 2;
        const __m256d origin = two_pairs(table->origin + f, table->origin + f);
        for (ptrdiff_t i = 0; i < end; i += 4) {
            const double *row = X + i * n + f;
            __m256d even = _mm256_mul_pd(_mm256_sub_pd(two_pairs(row, row + 2 * n), origin), scale);
            __m256d odd = _mm256_sub_pd(two_pairs(row + n, row + 3 * n), origin);
            odd = _mm256_mul_pd(odd, scale);
            const __m256d columns[2] = {
                _mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd)
            };
            for (int k = 0; k < 2; k++) {
                const ptrdiff_t at = (f + k) * width + i;
                if (to_float32) _mm_storeu_ps((float *)out + at, _mm256_cvtpd_ps(columns[k]));
                else _mm256_storeu_pd((double *)out + at, columns[k]);
            }
        }
    }
    return end;
}

/* Eight rows by four features at a time. A row of fewer features is read with the start of the
 * next, which is dropped, so the last rows are left to the caller. The frame must fit a float. */
PRIMITIVE ptrdiff_t transpose_floats(
    float *out, ptrdiff_t width, const float *X, ptrdiff_t count, const Table *table
) {
    const ptrdiff_t n = table->n_features, kept = n < 4 ? n : 4, end = (count - (n < 4)) / 8 * 8;
    const __m256 scale = _mm256_set1_ps((float)table->scale);
    for (ptrdiff_t next = 0; next < n; next += 4) {
        const ptrdiff_t f = next < n - kept ? next : n - kept;
        float shifts[4] = {0, 0, 0, 0};
        for (int k = 0; k < kept; k++) shifts[k] = (float)table->origin[f + k];
        const __m256 origin = two_quads(shifts, shifts);
        for (ptrdiff_t i = 0; i < end; i += 8) {
            __m256 r[4];
            for (int k = 0; k < 4; k++) {
                const float *row = X + (i + k) * n + f;
                r[k] = _mm256_mul_ps(_mm256_sub_ps(two_quads(row, row + 4 * n), origin), scale);
            }
            float *to = out + f * width + i;
            __m256 upper = _mm256_unpacklo_ps(r[0], r[1]), lower = _mm256_unpacklo_ps(r[2], r[3]);
            _mm256_storeu_ps(to, _mm256_shuffle_ps(upper, lower, 0x44));
            _mm256_storeu_ps(to + width, _mm256_shuffle_ps(upper, lower, 0xEE));
            upper = _mm256_unpackhi_ps(r[0], r[1]), lower = _mm256_unpackhi_ps(r[2], r[3]);
            if (kept > 2) _mm256_storeu_ps(to + 2 * width, _mm256_shuffle_ps(upper, lower, 0x44));
            if (kept > 3) _mm256_storeu_ps(to + 3 * width, _mm256_shuffle_ps(upper, lower, 0xEE));
        }
    }
    return end;
}
#endif

static inline double table_value(const Table *table, ptrdiff_t at) {
    return table->is_float32 ? ((const float *)table->X)[at] : ((const double *)table->X)[at];
}

/* `count` rows, from `first` on. */
PRIMITIVE void transpose_rows(
    void *out, int to_float32, ptrdiff_t width, const Table *table, ptrdiff_t first, ptrdiff_t count
) {
    const Table own = *table; /* which the compiler knows that `out` cannot overwrite */
    const ptrdiff_t n = own.n_features;
    ptrdiff_t done = 0;
#if LANES >= 4
    if (n > 1 && !own.is_float32)
        done = transpose_doubles(
            out, to_float32, width, (const double *)own.X + first * n, count, &own
        );
    else if (n > 1 && to_float32)
        done = transpose_floats((float *)out, width, (const float *)own.X + first * n, count, &own);
#endif
    for (ptrdiff_t f = 0; f < n; f++) {
        const double shift = own.origin[f];
        for (ptrdiff_t i = done; i < count; i++) {
            const double value = (table_value(&own, (first + i) * n + f) - shift) * own.scale;
            if (to_float32) ((float *)out)[f * width + i] = (float)value;
            else ((double *)out)[f * width + i] = value;
        }
    }
}

#endif
