#pragma once

// On x86-64 an inner loop is also compiled for AVX2, and chosen at run time. Sums are taken in the same order
// either way, so the results are the same.
namespace hopfline::detail {

#ifdef __x86_64__
template <class Kernel, class... Arguments>
[[gnu::target("avx2")]] auto run_with_avx2(Arguments... arguments) {
  return Kernel::template run<4>(arguments...);
}
#endif

/// Calls `Kernel::run<lanes>`, which must always be inlined, with as many doubles as a register holds.
template <class Kernel, class... Arguments>
auto run_widest(Arguments... arguments) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) return run_with_avx2<Kernel>(arguments...);
#endif
  return Kernel::template run<2>(arguments...);
}

}  // namespace hopfline::detail
