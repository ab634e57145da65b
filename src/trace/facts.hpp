#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace cachenet {

/// What a trace turned out to hold.
struct TraceFacts {
    std::uint64_t records = 0;  ///< The number of requests.
    std::uint64_t distinct_objects = 0;
    std::uint64_t sizes_missing = 0;
    std::uint64_t resized_objects = 0;
    std::uint64_t steps_back = 0;
    // These counts are kept only for a trace of mixed records.
    std::uint64_t passed = 0;
    std::uint64_t updates = 0;
    std::uint64_t purges = 0;
    std::uint64_t not_requests = 0;
    std::uint64_t unreadable = 0;
    std::uint64_t ranges = 0;
    std::uint64_t unknown_ranges = 0;
    std::uint64_t logged_hits = 0;
    // Where the first unreadable line is.
    std::uint64_t bad_file = 0;
    std::uint64_t bad_line = 0;
    std::vector<std::uint64_t> by_rule{};  ///< The records that each UrlRule has matched.

    /// Returns the counts with the names under which they are stored.
    static auto members(bool has_mixed_records) {
        std::vector<std::pair<std::string_view, std::uint64_t TraceFacts::*>> all{
            {"records", &TraceFacts::records},
            {"distinct_objects", &TraceFacts::distinct_objects},
            {"sizes_missing", &TraceFacts::sizes_missing},
            {"resized_objects", &TraceFacts::resized_objects},
            {"steps_back", &TraceFacts::steps_back},
            {"passed", &TraceFacts::passed},
            {"updates", &TraceFacts::updates},
            {"purges", &TraceFacts::purges},
            {"not_requests", &TraceFacts::not_requests},
            {"unreadable", &TraceFacts::unreadable},
            {"ranges", &TraceFacts::ranges},
            {"unknown_ranges", &TraceFacts::unknown_ranges},
            {"logged_hits", &TraceFacts::logged_hits}};
        all.resize(has_mixed_records ? all.size() : 5);
        return all;
    }
};

}  // namespace cachenet
