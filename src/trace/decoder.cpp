#include "trace/decoder.hpp"

#include "trace/formats/formats.hpp"
#include "trace/formats/wrappers.hpp"

namespace cachenet {

TraceInput::TraceInput(const TraceOptions& given, std::size_t number_of_file)
    : options(given), number(number_of_file), path(given.path_of(number)) {}

std::unique_ptr<ByteStream> TraceInput::open() const {
    return open_input(path, options.files.empty() ? std::nullopt : options.files[number].extent);
}

std::string_view TraceInput::head() const {
    if (!start_) start_ = open();
    return start_->unread();
}

LineReader TraceInput::open_lines() const {
    std::optional<LineReader> lines = std::exchange(rewound_, std::nullopt);
    return lines ? std::move(*lines) : LineReader(open());
}

const TextSample& TraceInput::sample() const {
    constexpr std::size_t lines_of_log = 200;
    if (!sample_) {
        LineReader lines(start_ ? std::move(start_) : open());
        sample_.emplace(lines, lines_of_log);
        if (lines.rewind()) rewound_ = std::move(lines);
        // Within wrappers, many lines may be other output or parts of lines.
        const bool is_wrapped = has_wrappers(*sample_);
        if (is_wrapped) sample_.emplace(LineReader(open()));
        wrapping_ =
            std::make_shared<Wrapping>(is_wrapped ? unwrap_sample(*sample_, options) : Wrapping{});
    }
    if (sample_->records.empty()) throw EmptyTrace(path.string() + ": the trace has no records");
    return *sample_;
}

const TextSample& TraceInput::long_sample() const {
    if (wrapping().kinds.any()) return sample();
    if (!long_sample_) long_sample_.emplace(LineReader(open()));
    return *long_sample_;
}

const Wrapping& TraceInput::wrapping() const {
    sample();
    return *wrapping_;
}

std::unique_ptr<TraceDecoder> open_trace_file(const TraceOptions& options, std::size_t number) {
    const TraceInput input(options, number);
    if (input.head().empty()) throw EmptyTrace(input.path.string() + ": the trace is empty");
    return open_in_its_format(input);
}

}  // namespace cachenet
