#pragma once

#include <cstdint>
#include <type_traits>

/// The portable build runs on any processor of its family. Hot loops are compiled once more for
/// each wider set of vector instructions, and the version is chosen at run time. All versions do
/// the same operations on each value, and so give the same bits.
namespace cachenet {

/// A set of vector instructions. `plain` is what the compiler's flags allow anywhere.
enum class Vectors : std::uint8_t { plain, avx2, avx512 };

/// Returns the widest set that the processor has, unless the environment variable CACHENET_VECTORS
/// names a narrower one. Throws InputError if that names none.
Vectors available_vectors();

template <Vectors Set>
using VectorsTag = std::integral_constant<Vectors, Set>;

#ifdef __x86_64__
#define CACHENET_AVX2 gnu::target("avx2,bmi,bmi2")
#define CACHENET_AVX512 gnu::target("avx2,bmi,bmi2,avx512f,avx512bw,avx512dq,avx512vl")

namespace detail {

[[CACHENET_AVX2, gnu::flatten]] auto compiled_for_avx2(const auto& work) {
    return work(VectorsTag<Vectors::avx2>{});
}
[[CACHENET_AVX512, gnu::flatten]] auto compiled_for_avx512(const auto& work) {
    return work(VectorsTag<Vectors::avx512>{});
}

}  // namespace detail
#endif

/// Calls `work(tag)`, compiled with all that it inlines for a set of vector instructions that is
/// available. The tag is the set as a constant.
auto with_vectors([[maybe_unused]] Vectors set, const auto& work) {
#ifdef __x86_64__
    if (set == Vectors::avx512) return detail::compiled_for_avx512(work);
    if (set == Vectors::avx2) return detail::compiled_for_avx2(work);
#endif
    return work(VectorsTag<Vectors::plain>{});
}

/// Calls `work()`, compiled for the widest set that is available.
void vectorised(const auto& work) {
    with_vectors(available_vectors(), [&](auto /*set*/) { work(); });
}

}  // namespace cachenet
