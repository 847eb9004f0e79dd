/* What the CPU and the operating system support, and which compiler built us. */
#ifndef FUZZYTS_CPU_H
#define FUZZYTS_CPU_H

#if defined(_M_X64) || (defined(__x86_64__) && defined(FUZZYTS_VECTOR_STRUCTS))
/* MSVC has no __builtin_cpu_supports. The other branch lets GCC and Clang test this code. */
#ifdef _MSC_VER
#include <immintrin.h>
#include <intrin.h>
static inline void read_cpuid(int leaf, int *registers) { __cpuidex(registers, leaf, 0); }
static inline unsigned saved_registers(void) { return (unsigned)_xgetbv(0); }
#else
#include <cpuid.h>
static inline void read_cpuid(int leaf, int *registers) {
    __cpuid_count(leaf, 0, registers[0], registers[1], registers[2], registers[3]);
}
static inline unsigned saved_registers(void) {
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

static inline int cpu_has_avx2(void) {
    const int fma_osxsave_avx = 1 << 12 | 1 << 27 | 1 << 28;
    const int bmi1_avx2_bmi2 = 1 << 3 | 1 << 5 | 1 << 8; /* /arch:AVX2 may use all three */
    const unsigned xmm_ymm = 6;
    int registers[4];
    read_cpuid(0, registers);
    if (registers[0] < 7) return 0;
    read_cpuid(1, registers);
    if ((registers[2] & fma_osxsave_avx) != fma_osxsave_avx) return 0;
    read_cpuid(7, registers);
    return (registers[1] & bmi1_avx2_bmi2) == bmi1_avx2_bmi2
           && (saved_registers() & xmm_ymm) == xmm_ymm;
}
static inline int cpu_has_avx512(void) { return 0; } /* this build has no such kernels */
#else
#if defined(__GNUC__) && defined(__x86_64__)
#define CPU_HAS(feature) (__builtin_cpu_init(), __builtin_cpu_supports(feature))
#else
#define CPU_HAS(feature) 0
#endif

static inline int cpu_has_avx2(void) { return CPU_HAS("avx2") && CPU_HAS("fma"); }
static inline int cpu_has_avx512(void) {
    return cpu_has_avx2() && CPU_HAS("avx512f") && CPU_HAS("avx512dq") && CPU_HAS("avx512vl");
}
#endif

#ifdef __SANITIZE_ADDRESS__
#define ADDRESS_SANITIZER 1
#else
#define ADDRESS_SANITIZER 0
#endif

#if defined(__clang__)
#define COMPILER_NAME "clang " __clang_version__
#elif defined(__GNUC__)
#define COMPILER_NAME "gcc " __VERSION__
#elif defined(_MSC_VER)
#define COMPILER_NAME "msvc"
#else
#define COMPILER_NAME "unknown"
#endif

#endif
