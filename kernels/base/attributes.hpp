// Compiler attributes. Free of Kokkos, so that host-only code can share the plain structs.
#pragma once

// Without optimisation nothing prunes the inlined code, and one sweep would take the compiler over 20 GB.
// MCMHD_RELIES_ON_FLATTEN is for files whose hot code all lies in MCMHD_ONE_COPY functions. GCC makes the same code of
// them without forced inlining, and far sooner, as it then does not optimise a body anew for each loop around it.
#if defined(__OPTIMIZE__) && !(defined(MCMHD_RELIES_ON_FLATTEN) && !defined(__clang__))
#define MCMHD_ALWAYS_INLINE __attribute__((always_inline))
#else
#define MCMHD_ALWAYS_INLINE
#endif

#if defined(__CUDACC__) || defined(__HIPCC__)
#define MCMHD_INLINE __host__ __device__ inline __attribute__((always_inline))
#else
#define MCMHD_INLINE inline MCMHD_ALWAYS_INLINE
#endif

#if defined(__CUDA_ARCH__) || defined(__HIP_DEVICE_COMPILE__)
#define MCMHD_DEVICE_CODE 1
#else
#define MCMHD_DEVICE_CODE 0
#endif

// MCMHD_ONE_COPY marks a function that a CPU compiles exactly once, with all that it calls inlined. It has the
// registers to itself, and rounds alike for every caller, which keeps results the same on any number of threads.
#if defined(__CUDACC__) || defined(__HIPCC__)
#define MCMHD_ONE_COPY MCMHD_INLINE
#elif defined(__clang__)
#define MCMHD_ONE_COPY __attribute__((noinline, flatten))
#else
#define MCMHD_ONE_COPY __attribute__((noipa, flatten))
#endif

// GCC leaves a large loop body as a call even in such a function, unless its lambda is marked MCMHD_INLINED.
#if defined(__CUDACC__) || defined(__HIPCC__)
#define MCMHD_INLINED
#else
#define MCMHD_INLINED MCMHD_ALWAYS_INLINE
#endif

// nvcc inlines lambdas unasked, but for the very largest.
#if defined(__CUDACC__)
#define MCMHD_INLINED_AT_ANY_SIZE __attribute__((always_inline))
#else
#define MCMHD_INLINED_AT_ANY_SIZE
#endif

// Loops over fields and axes must be unrolled for their arrays to live in registers.
#if MCMHD_DEVICE_CODE || defined(__clang__)
#define MCMHD_UNROLL _Pragma("unroll")
#elif defined(__CUDACC__)
#define MCMHD_UNROLL
#else
#define MCMHD_UNROLL _Pragma("GCC unroll 32")
#endif

// MCMHD_KEEP_ROLLED marks a loop that would only cost registers and compile time if it were unrolled.
#if MCMHD_DEVICE_CODE || defined(__clang__)
#define MCMHD_KEEP_ROLLED _Pragma("unroll 1")
#elif defined(__CUDACC__)
#define MCMHD_KEEP_ROLLED
#else
#define MCMHD_KEEP_ROLLED _Pragma("GCC unroll 1")
#endif

// Unrolled, such a loop has more tests than AMD's GPUs have scalar registers to keep.
#if defined(__HIP_DEVICE_COMPILE__)
#define MCMHD_UNROLL_UNLESS_HIP MCMHD_KEEP_ROLLED
#else
#define MCMHD_UNROLL_UNLESS_HIP MCMHD_UNROLL
#endif
