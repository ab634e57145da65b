#include "core/vectors.hpp"

#include <algorithm>
#include <cstdlib>

#include "core/table.hpp"

namespace cachenet {
namespace {

Vectors widest_of_processor() {
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi") ||
        !__builtin_cpu_supports("bmi2"))
        return Vectors::plain;
    const bool has_avx512 =
        __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
    return has_avx512 ? Vectors::avx512 : Vectors::avx2;
#else
    return Vectors::plain;
#endif
}

Vectors widest_allowed() {
    struct Named {
        std::string_view name;
        Vectors set;
    };
    constexpr Named sets[] = {
        {"plain", Vectors::plain}, {"avx2", Vectors::avx2}, {"avx512", Vectors::avx512}};
    const char* const name = std::getenv("CACHENET_VECTORS");
    if (name == nullptr || *name == 0) return Vectors::avx512;
    try {
        return row_named(sets, name).set;
    } catch (const InputError& error) {
        throw InputError(std::string("the environment variable CACHENET_VECTORS: ") + error.what());
    }
}

}  // namespace

Vectors available_vectors() {
    static const Vectors widest = std::min(widest_of_processor(), widest_allowed());
    return widest;
}

}  // namespace cachenet
