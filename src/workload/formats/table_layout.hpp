#pragma once

#include "workload/trace_format.hpp"

namespace cachenet {

/// Where a text trace keeps what, as its first lines and the scenario say.
struct TableLayout {
    std::size_t fields = 1;
    std::uint64_t lines_before = 0;  ///< Titles, and the header.
    std::vector<std::string> header{};
    /// Field numbers from 0.
    std::size_t object = 0;
    std::optional<std::size_t> time{};
    std::optional<std::size_t> date{};  ///< If the time is one of day.
    std::optional<std::size_t> size{};
    std::optional<std::size_t> node{};
    /// Twitter's: the key may hold commas, and the size is the sum of two fields.
    bool is_twitter = false;
    Time time_unit = std::chrono::seconds{1};
    Bytes size_unit = 1;
    DateOrder date_order = DateOrder::unknown;
    std::string name{};
    std::string description{};  ///< Of the columns.
};

/// Throws InputError where it would have to guess, with the `columns` line to add.
TableLayout find_layout(const TraceOptions& options, char delimiter);

}  // namespace cachenet
