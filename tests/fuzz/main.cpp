// libFuzzer's entry. CACHENET_FUZZ_TARGET says which parser gets the bytes.

#include <cstdint>
#include <cstdlib>

#include "support/fuzz_targets.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const char* const target = std::getenv("CACHENET_FUZZ_TARGET");
    cachenet::test::feed(target != nullptr ? target : "trace",
                         {reinterpret_cast<const char*>(data), size});
    return 0;
}
