#include "trace/formats/text_decoder.hpp"

#include <fmt/format.h>

namespace cachenet {

TextDecoder::TextDecoder(const TraceInput& input)
    : options_(input.options),
      lines_(input.open_lines()),
      number_(input.number),
      wraps_json_(input.wrapping().wraps_json) {
    if (input.wrapping().kinds.any())
        unwrapper_ = std::make_unique<Unwrapper>(input.wrapping().kinds);
}

void TextDecoder::use(TextLayout layout) {
    layout_ = std::move(layout);
    if (!reader_) traits_ = layout_.traits;
    has_new_layout_ = reader_ != nullptr;
    reader_ = std::make_unique<RecordReader>(layout_, options_);
    while (lines_.line_number() < layout_.lines_before && lines_.next()) {
    }
}

std::string TextDecoder::place() const {
    return fmt::format("{}:{}", lines_.file().name(), lines_.line_number());
}

bool TextDecoder::decode(std::string_view line, TraceRecord& record) {
    // Files that were concatenated may each begin with a byte order mark.
    if (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
    if (unwrapper_) {
        line_ = unwrapper_->unwrap(line);
        line = line_.text;
    }
    if ((line.empty() || line.front() < '0' || line.front() == ';') && is_filler(line)) {
        on_comment(line);
        return false;
    }
    line_.text = line;
    return make_record(false, record);
}

bool TextDecoder::make_record(bool is_next, TraceRecord& record) {
    try {
        if (!is_next && (lines_.may_have_zeros() || unwrapper_) &&
            line_.text.find('\0') != std::string_view::npos)
            throw BadLine("has a zero byte; the file is damaged");
        const Fields fields = is_next ? split_more() : split(line_.text);
        if (fields.empty()) return false;
        record = reader_->read(fields, line_);
        // A trace that is not mixed has only requests, so a row with a count of 0 gives no record.
        if (record.is_blank() && !traits_.is_mixed) return false;
    } catch (const BadLine& bad) {
        if (layout_.has_messages && !bad.is_fatal && is_message(line_.text, wraps_json_)) {
            record = blank_record(RecordKind::no_request);
            return true;
        }
        const bool is_strict = options_.bad_lines.share == 0 && options_.bad_lines.count == 0;
        if (bad.is_fatal || !layout_.is_web_log || is_strict) lines_.fail(bad.what());
        record = blank_record(RecordKind::unreadable);
        record.file = static_cast<std::uint32_t>(number_);
        record.line = std::min<std::uint64_t>(lines_.line_number(), UINT32_MAX);
    }
    return true;
}

SampleRows rows_of_log(const TraceInput& input,
                       const std::function<Fields(std::string_view)>& split,
                       std::string_view advice) {
    constexpr std::size_t most_rows = 200;
    const std::vector<TextSample::Line>& lines = input.sample().records;
    SampleRows sample{{}, fmt::format("{}:{}", input.path.string(), lines.front().number)};
    std::string first_fault;
    std::size_t faults = 0;
    for (const auto& [number, text] : std::span(lines).first(std::min(lines.size(), most_rows))) {
        try {
            const Fields fields = split(text);
            if (!fields.empty()) sample.rows.push_back({number, {fields.begin(), fields.end()}});
        } catch (const BadLine& bad) {
            if (faults++ == 0) first_fault = fmt::format("{}: {}", number, bad.what());
        }
    }
    if (faults > sample.rows.size())
        throw InputError(fmt::format("{}:{}; {}", input.path.string(), first_fault, advice));
    return sample;
}

}  // namespace cachenet
