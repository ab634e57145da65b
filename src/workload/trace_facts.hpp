#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace cachenet {

/// What a trace turned out to hold.
struct TraceFacts {
    std::uint64_t records = 0;
    std::uint64_t distinct_objects = 0;
    std::uint64_t sizes_missing = 0;
    std::uint64_t resized_objects = 0;
    std::uint64_t steps_back = 0;

    /// Under these names they are stored.
    static constexpr auto members() {
        using Member = std::pair<std::string_view, std::uint64_t TraceFacts::*>;
        return std::array{Member{"records", &TraceFacts::records},
                          Member{"distinct_objects", &TraceFacts::distinct_objects},
                          Member{"sizes_missing", &TraceFacts::sizes_missing},
                          Member{"resized_objects", &TraceFacts::resized_objects},
                          Member{"steps_back", &TraceFacts::steps_back}};
    }
};

}  // namespace cachenet
