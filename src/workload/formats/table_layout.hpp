#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/line_reader.hpp"
#include "workload/trace_format.hpp"

namespace cachenet {

/// Where a text trace keeps what, as its first lines and the scenario say.
struct TableLayout {
    char delimiter = ',';
    std::size_t fields = 1;
    bool has_header = false;

    /// Field numbers from 0.
    std::size_t object = 0;
    std::optional<std::size_t> time{};
    std::optional<std::size_t> size{};
    std::optional<std::size_t> node{};

    std::string description{};
};

bool is_comment(std::string_view line);

/// The next line that is neither empty nor a comment.
std::optional<std::string_view> next_record_line(LineReader& lines);

/// `FieldSplitter::whole_line` if most of the first records are a single field.
char find_delimiter(const TraceOptions& options);

/// Throws InputError where it would have to guess, with the `columns` line to add.
TableLayout find_layout(const TraceOptions& options, char delimiter);

}  // namespace cachenet
