#pragma once

#include "trace/formats/record_reader.hpp"
#include "trace/formats/text_fields.hpp"

namespace cachenet {

/// What all traces in text share. A layout says only how a line falls into fields.
class TextDecoder : public TraceDecoder {
public:
    std::size_t read(std::span<TraceRecord> records) override {
        return read_lines(records,
                          [](std::string_view /*line*/, TraceRecord& /*record*/) { return false; });
    }
    double share_read() const final { return lines_.file().share_read(); }
    std::string place() const final;

protected:
    explicit TextDecoder(const TraceInput& input);

    /// Once the layout is complete, and whenever it has changed.
    void use(TextLayout layout);

    /// None for a line to pass over. They are valid until the next call. Throws BadLine.
    virtual Fields split(std::string_view line) = 0;
    virtual void on_comment(std::string_view /*line*/) {}

    /// `quickly(line, record)` may make the record of a line itself, and then returns true.
    std::size_t read_lines(std::span<TraceRecord> records, const auto& quickly) {
        std::size_t filled = 0;
        while (filled < records.size()) {
            if (reader_->has_more()) [[unlikely]] {
                records[filled++] = reader_->next();
                continue;
            }
            const auto line = lines_.next();
            if (!line) break;
            filled += quickly(*line, records[filled]) || decode(*line, records[filled]) ? 1 : 0;
        }
        return filled;
    }

    const TraceOptions& options_;
    LineReader lines_;
    TextLayout layout_;

private:
    /// False for a line that gives no record.
    bool decode(std::string_view line, TraceRecord& record);

    std::size_t number_;
    std::unique_ptr<RecordReader> reader_;
};

/// Whether the user takes the file for a table, even if it is a log.
inline bool asks_for_table(const TraceOptions& options) {
    const auto object = options.columns.find(Role::object);
    return !options.separator.empty() ||
           (object != options.columns.end() && object->second.back().index() == 1);
}

/// The first lines of a log, split by a function that throws BadLine for those that do not fit.
/// Throws InputError, with the advice, if most do not.
SampleRows rows_of_log(const TraceInput& input,
                       const std::function<Fields(std::string_view)>& split,
                       std::string_view advice);

}  // namespace cachenet
