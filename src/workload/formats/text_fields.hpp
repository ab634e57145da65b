#pragma once

#include "io/table.hpp"
#include "workload/trace_format.hpp"

namespace cachenet {

/// What all traces in text share: one record to a line, and the reading of its fields.
class LineDecoder : public TraceDecoder {
public:
    double share_read() const final { return lines_.file().share_read(); }
    std::string place() const final;

protected:
    LineDecoder(const TraceOptions& options, char delimiter)
        : lines_(options.path), delimiter_(delimiter) {}

    /// Fills the records with `decode(line, record)`, which returns false for a line to pass over.
    std::size_t read_lines(std::span<Message> records, const auto& decode) {
        std::size_t filled = 0;
        while (filled < records.size()) {
            const auto line = next_record_line(lines_);
            if (!line) break;
            filled += decode(*line, records[filled]) ? 1 : 0;
        }
        return filled;
    }

    /// Each throws InputError with the line.
    ObjectId object_in(std::string_view field) const;
    /// 0 for one that is missing.
    Bytes size_in(std::string_view field, Bytes unit = 1) const;
    Time time_in(std::string_view field, Time unit, DateOrder order) const;

    LineReader lines_;
    char delimiter_;
};

}  // namespace cachenet
