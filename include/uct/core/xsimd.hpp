// Brings in xsimd, if there is SIMD to be had, and then defines UCT_HAS_SIMD.
#pragma once

#if defined(__NVCC__)
#error \
    "uct: nvcc cannot compile the CPU integrator. In CUDA files, include <uct/device/stage.hpp> or <uct/device/integrator.hpp>."
#elif defined(UCT_NO_SIMD)
#elif !__has_include(<xsimd/xsimd.hpp>)
#error \
    "uct needs xsimd: git clone https://github.com/xtensor-stack/xsimd and add -Ixsimd/include. Or define UCT_NO_SIMD, and run several times slower."
#else

// xsimd uses these as names, but <complex.h> and Idefix define them as macros.
#pragma push_macro("I")
#pragma push_macro("I0")
#pragma push_macro("I1")
#pragma push_macro("I2")
#pragma push_macro("I3")
#undef I
#undef I0
#undef I1
#undef I2
#undef I3

// Without optimisation g++ makes these two macros, whose casts reject the arguments of xsimd 8.
#if defined(__AVX512BW__) && !defined(__OPTIMIZE__) && defined(__GNUC__) && !defined(__clang__)
#include <immintrin.h>
#undef _mm512_mask_blend_epi8
#undef _mm512_mask_blend_epi16
#define _mm512_mask_blend_epi8(mask, a, b) _mm512_mask_mov_epi8(a, mask, b)
#define _mm512_mask_blend_epi16(mask, a, b) _mm512_mask_mov_epi16(a, mask, b)
#endif

// As in batch.hpp, for the functions that g++ does not inline there, such as exp and log.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#include <xsimd/xsimd.hpp>
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic pop
#endif

#pragma pop_macro("I")
#pragma pop_macro("I0")
#pragma pop_macro("I1")
#pragma pop_macro("I2")
#pragma pop_macro("I3")

#if XSIMD_VERSION_MAJOR * 100 + XSIMD_VERSION_MINOR < 801
#error \
    "uct needs xsimd 8.1 or later: git clone https://github.com/xtensor-stack/xsimd and add -Ixsimd/include. Or define UCT_NO_SIMD, and run several times slower."
#elif !defined(XSIMD_NO_SUPPORTED_ARCHITECTURE)
#define UCT_HAS_SIMD
#endif

#endif
