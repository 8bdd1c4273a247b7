#pragma once

// Highway's own dispatcher lives in its shared library, which calibrates a timer for some 10 ms at every start.
// Picking the target here lets the program use only Highway's headers.

namespace rel {

/// The kernel for the widest vectors that this processor has. A null kernel was not compiled.
template <class Kernel>
Kernel* widest_kernel(Kernel* portable, [[maybe_unused]] decltype(portable) avx2,
                      [[maybe_unused]] decltype(portable) avx512) {
#if defined(__x86_64__)
  const bool has_avx2 =
      __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
  if (avx512 && has_avx2 && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512bw"))
    return avx512;
  if (avx2 && has_avx2) return avx2;
#endif
  return portable;
}

}  // namespace rel

#define REL_DISPATCH(kernel) \
  ::rel::widest_kernel(&HWY_STATIC_DISPATCH(kernel), HWY_CHOOSE_AVX2(kernel), HWY_CHOOSE_AVX3(kernel))
