#include "workload/formats/web_logs.hpp"

#include <algorithm>
#include <array>

#include "core/hash.hpp"
#include "core/text.hpp"
#include "workload/formats/text_fields.hpp"

namespace cachenet {
namespace {

struct LogEntry {
    std::string_view time;
    std::string_view url;
    std::string_view size;
    std::string_view entity{};  ///< If the log is of several.
};

using LogParser = std::optional<LogEntry> (*)(std::string_view line);

std::string_view take_word(std::string_view& rest) {
    rest = trimmed(rest);
    const std::string_view word = rest.substr(0, rest.find_first_of(" \t"));
    rest.remove_prefix(word.size());
    return word;
}

/// `host ident user [time] "GET url HTTP/1.1" status size`, and whatever follows.
std::optional<LogEntry> parse_common(std::string_view line) {
    const std::size_t opens = line.find(" [");
    const std::size_t closes = line.find("] \"", opens);
    if (closes == std::string_view::npos) return std::nullopt;
    std::size_t end = closes + 3;
    while (end < line.size() && !(line[end] == '"' && line.substr(end + 1).starts_with(' ')))
        end += line[end] == '\\' ? 2 : 1;
    if (end >= line.size()) return std::nullopt;

    // A server logs what it was sent, even if that was no request.
    std::string_view url = line.substr(closes + 3, end - closes - 3);
    if (url.find(' ') != std::string_view::npos) take_word(url);
    std::string_view rest = line.substr(end + 1);
    const std::string_view status = take_word(rest);
    LogEntry entry{line.substr(opens + 2, closes - opens - 2),
                   trimmed(url.substr(0, url.rfind(" HTTP/"))), take_word(rest)};
    // Apache's vhost_combined begins with the entity, as `name:port`, before the usual three words.
    const std::string_view entity = line.substr(0, line.find(' '));
    if (std::count(line.begin(), line.begin() + opens, ' ') == 3 &&
        std::count(entity.begin(), entity.end(), ':') == 1)
        entry.entity = entity.substr(0, entity.find(':'));
    return (status.size() == 3 || status == "-") && !entry.size.empty() ? std::optional(entry)
                                                                        : std::nullopt;
}

/// `time elapsed client TCP_MISS/200 size GET url`, and three more.
std::optional<LogEntry> parse_squid(std::string_view line) {
    std::array<std::string_view, 8> words;
    for (std::string_view& word : words) word = take_word(line);
    const bool has_code = words[3].size() > 4 && words[3][words[3].size() - 4] == '/';
    if (!has_code || words[7].empty() || !parse_real(words[0])) return std::nullopt;
    return LogEntry{words[0], words[6], words[4]};
}

class LogDecoder final : public LineDecoder {
public:
    LogDecoder(const TraceOptions& options, LogParser parse, std::string name)
        : LineDecoder(options, FieldSplitter::blanks), parse_(parse), name_(std::move(name)) {}

    std::size_t read(std::span<Message> records) override {
        return read_lines(records, [&](std::string_view line, Message& record) {
            const std::optional<LogEntry> entry = parse_(line);
            if (!entry) lines_.fail(excerpt(line) + " is not a whole line of " + name_);
            if (entry->time != last_stamp_ || last_stamp_.empty()) {
                last_time_ = time_in(entry->time, std::chrono::seconds{1}, DateOrder::unknown);
                last_stamp_ = entry->time;
            }
            const std::uint64_t entity =
                entry->entity.empty() ? 0 : scramble(hash_text(entry->entity));
            record = make_request(last_time_,
                                  {ObjectId{hash_text(entry->url) ^ entity}, size_in(entry->size)},
                                  no_node, true);
            return true;
        });
    }

    bool has_times() const override { return true; }
    bool has_sizes() const override { return true; }
    bool is_web_log() const override { return true; }
    std::string description() const override {
        return with_coding(name_, lines_.file()) + ", the URL as the object";
    }

private:
    LogParser parse_;
    std::string name_;
    std::string last_stamp_;
    Time last_time_{0};
};

bool begins_with(LogParser parse, const TraceOptions& options) {
    LineReader lines(options.path);
    const auto first = next_record_line(lines);
    return options.columns == TraceColumns{} && first && parse(*first);
}

}  // namespace

bool looks_like_common_log(const TraceOptions& options, std::string_view /*head*/) {
    return begins_with(parse_common, options);
}

bool looks_like_squid_log(const TraceOptions& options, std::string_view /*head*/) {
    return begins_with(parse_squid, options);
}

std::unique_ptr<TraceDecoder> open_common_log(const TraceOptions& options) {
    return std::make_unique<LogDecoder>(options, parse_common, "the Common Log Format");
}

std::unique_ptr<TraceDecoder> open_squid_log(const TraceOptions& options) {
    return std::make_unique<LogDecoder>(options, parse_squid, "Squid's log format");
}

}  // namespace cachenet
