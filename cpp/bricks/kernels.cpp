#include "bricks/kernels.hpp"

#include <algorithm>
#include <limits>

#include "bricks/min_plus.hpp"

#if defined(__x86_64__) && defined(__GNUC__)
#define NFOLD_X86_KERNELS
// Some versions of GCC warn about the unset vectors inside their own intrinsics.
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#include <immintrin.h>
#endif

namespace nfold {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

template <bool kSquares>
ScanResult scan_portable(const float* points, int count, int width, const double* linear,
                         const double* quadratic) {
  ScanResult result{kInfinity, kInfinity, 0};
  for (int first = 0; first < count; first += kLanes) {
    double values[kLanes] = {};
    for (int k = 0; k < width; ++k, points += kLanes) {
      for (int lane = 0; lane < kLanes; ++lane) {
        const double x = points[lane];
        values[lane] += (kSquares ? linear[k] + quadratic[k] * x : linear[k]) * x;
      }
    }
    for (int lane = 0; lane < std::min(kLanes, count - first); ++lane) {
      if (values[lane] >= result.second) continue;
      result.second = std::max(result.best, values[lane]);
      if (values[lane] < result.best) result = {values[lane], result.second, first + lane};
    }
  }
  return result;
}

#ifdef NFOLD_X86_KERNELS

#define NFOLD_AVX2 __attribute__((target("avx2,fma")))
#define NFOLD_AVX512 __attribute__((target("avx512f")))

// The least of four lanes, in every lane.
NFOLD_AVX2 inline __m256d least(__m256d a) {
  a = _mm256_min_pd(a, _mm256_permute2f128_pd(a, a, 1));
  return _mm256_min_pd(a, _mm256_permute_pd(a, 5));
}

template <bool kSquares>
NFOLD_AVX2 ScanResult scan_avx2(const float* points, int count, int width, const double* linear,
                                const double* quadratic) {
  const __m256d infinity = _mm256_set1_pd(kInfinity), end = _mm256_set1_pd(count);
  __m256d best = infinity, second = infinity, where = infinity, index = _mm256_set_pd(3, 2, 1, 0);
  for (int first = 0; first < count; first += kLanes) {
    __m256d halves[2] = {_mm256_setzero_pd(), _mm256_setzero_pd()};
    for (int k = 0; k < width; ++k, points += kLanes) {
      for (int half = 0; half < 2; ++half) {
        const __m256d x = _mm256_cvtps_pd(_mm_loadu_ps(points + 4 * half));
        __m256d weight = _mm256_set1_pd(linear[k]);
        if constexpr (kSquares) weight = _mm256_fmadd_pd(_mm256_set1_pd(quadratic[k]), x, weight);
        halves[half] = _mm256_fmadd_pd(weight, x, halves[half]);
      }
    }
    for (__m256d values : halves) {
      values = _mm256_blendv_pd(infinity, values, _mm256_cmp_pd(index, end, _CMP_LT_OQ));
      where = _mm256_blendv_pd(where, index, _mm256_cmp_pd(values, best, _CMP_LT_OQ));
      second = _mm256_min_pd(second, _mm256_max_pd(best, values));
      best = _mm256_min_pd(best, values);
      index = _mm256_add_pd(index, _mm256_set1_pd(4));
    }
  }
  const __m256d lowest = least(best);
  const __m256d winner =
      least(_mm256_blendv_pd(infinity, where, _mm256_cmp_pd(best, lowest, _CMP_EQ_OQ)));
  second = least(_mm256_blendv_pd(best, second, _mm256_cmp_pd(where, winner, _CMP_EQ_OQ)));
  return {_mm256_cvtsd_f64(lowest), _mm256_cvtsd_f64(second),
          static_cast<int>(_mm256_cvtsd_f64(winner))};
}

template <bool kSquares>
NFOLD_AVX512 ScanResult scan_avx512(const float* points, int count, int width, const double* linear,
                                    const double* quadratic) {
  const __m512d infinity = _mm512_set1_pd(kInfinity), end = _mm512_set1_pd(count);
  __m512d best = infinity, second = infinity, where = infinity;
  __m512d index = _mm512_set_pd(7, 6, 5, 4, 3, 2, 1, 0);
  for (int first = 0; first < count; first += kLanes) {
    __m512d values = _mm512_setzero_pd();
    for (int k = 0; k < width; ++k, points += kLanes) {
      const __m512d x = _mm512_cvtps_pd(_mm256_loadu_ps(points));
      __m512d weight = _mm512_set1_pd(linear[k]);
      if constexpr (kSquares) weight = _mm512_fmadd_pd(_mm512_set1_pd(quadratic[k]), x, weight);
      values = _mm512_fmadd_pd(weight, x, values);
    }
    values = _mm512_mask_blend_pd(_mm512_cmp_pd_mask(index, end, _CMP_LT_OQ), infinity, values);
    where = _mm512_mask_blend_pd(_mm512_cmp_pd_mask(values, best, _CMP_LT_OQ), where, index);
    second = _mm512_min_pd(second, _mm512_max_pd(best, values));
    best = _mm512_min_pd(best, values);
    index = _mm512_add_pd(index, _mm512_set1_pd(kLanes));
  }
  const double lowest = _mm512_reduce_min_pd(best);
  const double winner = _mm512_mask_reduce_min_pd(
      _mm512_cmp_pd_mask(best, _mm512_set1_pd(lowest), _CMP_EQ_OQ), where);
  const __mmask8 lane = _mm512_cmp_pd_mask(where, _mm512_set1_pd(winner), _CMP_EQ_OQ);
  return {lowest, _mm512_reduce_min_pd(_mm512_mask_blend_pd(lane, best, second)),
          static_cast<int>(winner)};
}

NFOLD_AVX2 void lower_to_sums_avx2(double* to, const double* from, Int count, double cost) {
  const __m256d price = _mm256_set1_pd(cost);
  // Lowering an entry twice does no harm, so the last vector may overlap the one before.
  for (Int i = 0; i < count; i += 4) {
    const Int at = std::min(i, count - 4);
    const __m256d sum = _mm256_add_pd(_mm256_loadu_pd(from + at), price);
    _mm256_storeu_pd(to + at, _mm256_min_pd(_mm256_loadu_pd(to + at), sum));
  }
}

#endif

template <Kernel kLinear, Kernel kWithSquares>
ScanResult either(const float* points, int count, int width, const double* linear,
                  const double* quadratic) {
  return (quadratic ? kWithSquares : kLinear)(points, count, width, linear, quadratic);
}

std::vector<NamedKernel> usable_kernels() {
  std::vector<NamedKernel> usable;
#ifdef NFOLD_X86_KERNELS
  if (__builtin_cpu_supports("avx512f")) {
    usable.push_back({"avx512", either<scan_avx512<false>, scan_avx512<true>>});
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    usable.push_back({"avx2", either<scan_avx2<false>, scan_avx2<true>>});
  }
#endif
  usable.push_back({"portable", either<scan_portable<false>, scan_portable<true>>});
  return usable;
}

}  // namespace

void lower_to_sums_wide(double* to, const double* from, Int count, double cost) {
#ifdef NFOLD_X86_KERNELS
  static const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (has_avx2) return lower_to_sums_avx2(to, from, count, cost);
#endif
  lower_to_sums<double>(to, from, count, cost);
}

const std::vector<NamedKernel>& kernels() {
  static const std::vector<NamedKernel> usable = usable_kernels();
  return usable;
}

}  // namespace nfold
