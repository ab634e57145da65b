#include "trace/formats/wrappers.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/text.hpp"
#include "trace/formats/log_pattern.hpp"
#include "trace/formats/shapes.hpp"

namespace cachenet {
namespace {

enum WrapperKind : std::uint8_t { colours, json_line, cri, syslog, kubectl, compose, logger };

constexpr std::string_view wrapper_names[] = {
    "colours",          "a collector's JSON",      "Kubernetes' CRI prefix", "syslog",
    "kubectl's prefix", "docker compose's prefix", "a logger's prefix"};
static_assert(std::size(wrapper_names) == WrapperKinds().size());

bool contains(std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
}

/// Takes the next word, with the blanks before it and one blank after it.
std::string_view take_prefix_word(std::string_view& rest) {
    while (rest.starts_with(' ')) rest.remove_prefix(1);
    const std::string_view word = rest.substr(0, rest.find(' '));
    rest.remove_prefix(std::min(word.size() + 1, rest.size()));
    return word;
}

bool is_iso_time(std::string_view word) {
    return word.size() >= 19 && word.size() <= 35 && is_digit(word[0]) && word[4] == '-' &&
           word[10] == 'T' && word[13] == ':' && word[16] == ':';
}

/// Whether a word could name a program, a container or a machine.
bool is_plain_name(std::string_view word) {
    return !word.empty() && std::ranges::all_of(word, [](char c) {
        return is_letter(c) || is_digit(c) || contains("-_./@()", {&c, 1});
    });
}

bool has_key_of_url(std::string_view json) {
    return has_shape(json, R"(*uri":*|*url":*|*path":*|*"request":*|*stem":*)");
}

/// Takes `2026-03-01T10:00:00.1Z stdout F `, where a P instead of the F marks a partial line.
bool take_cri_prefix(Unwrapper::Line& line) {
    std::string_view rest = line.text;
    const std::string_view time = take_prefix_word(rest);
    if (!is_iso_time(time) || !is_among(" stdout stderr ", take_prefix_word(rest))) return false;
    const std::string_view tag = take_prefix_word(rest);
    if (tag != "F" && tag != "P") return false;
    line.text = rest;
    line.time = time;
    line.is_partial = tag == "P";
    return true;
}

/// Takes what RFC 5424 has after the sender: a program, a process, a type and structured data.
void take_structured_header(std::string_view& rest) {
    for (int field = 0; field < 3; ++field) take_prefix_word(rest);
    if (rest.starts_with('[')) {
        std::size_t end = 0;
        for (bool is_quoted = false;
             end < rest.size() && (is_quoted || rest.substr(end, 2) != "] "); ++end) {
            is_quoted ^= rest[end] == '"';
            end += rest[end] == '\\' ? 1 : 0;
        }
        rest.remove_prefix(std::min(end, rest.size()));
    }
    take_prefix_word(rest);
}

/// Takes `<134>Mar  1 10:00:00 edge1 nginx[81]: ` in its usual variants, or RFC 5424's header.
bool take_syslog_header(Unwrapper::Line& line) {
    std::string_view rest = line.text;
    if (has_shape(rest, "# <#>*")) take_prefix_word(rest);  // Over TCP, the length may come first.
    const bool has_priority =
        rest.starts_with('<') && parse_unsigned(rest.substr(1, rest.find('>') - 1));
    if (has_priority) rest.remove_prefix(rest.find('>') + 1);
    const bool is_structured = has_priority && rest.starts_with("1 ");
    if (is_structured) rest.remove_prefix(2);

    std::string_view time = take_prefix_word(rest);
    const bool lacks_year = is_among(" Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec ", time);
    if (lacks_year) {
        if (!parse_unsigned(take_prefix_word(rest)) || !has_shape(take_prefix_word(rest), "#:#:#"))
            return false;
        time = {};
    } else if (!is_iso_time(time)) {
        return false;
    }
    const auto is_tag = [](std::string_view word) {
        return word.ends_with(':') && is_plain_name(word.substr(0, word.find_first_of("[:")));
    };
    std::string_view sender = take_prefix_word(rest);
    if (is_structured) {
        take_structured_header(rest);
    } else if (is_tag(sender) && (has_priority || lacks_year)) {
        sender = {};
    } else if (std::string_view after = rest; is_tag(take_prefix_word(after))) {
        rest = after;
    } else if (!has_priority) {
        return false;
    }
    line.text = rest.substr(rest.starts_with(' ') ? 1 : 0);
    if (!time.empty()) line.time = time;
    line.sender = sender;
    return true;
}

/// Takes `[pod/web-1/nginx] `.
bool take_kubectl_prefix(Unwrapper::Line& line) {
    if (!line.text.starts_with("[pod/")) return false;
    const std::string_view pod = take_prefix_word(line.text).substr(5);
    line.sender = pod.substr(0, pod.find('/'));
    return true;
}

/// Takes `web-1  | `, and the time that `--timestamps` puts after it.
bool take_compose_prefix(Unwrapper::Line& line) {
    std::string_view rest = line.text;
    const std::string_view name = take_prefix_word(rest);
    if (take_prefix_word(rest) != "|" || !is_plain_name(name) || !is_letter(name.front()) ||
        is_host_name(name))
        return false;
    line.text = rest;
    if (line.sender.empty()) line.sender = name;
    if (const std::string_view time = take_prefix_word(rest);
        time.size() == 30 && is_iso_time(time)) {  // Docker writes nine decimals.
        line.text = rest;
        line.time = time;
    }
    return true;
}

/// Takes the time that `docker logs` and `kubectl logs` can put before a line of a log.
bool take_docker_time(Unwrapper::Line& line) {
    std::string_view rest = line.text;
    const std::string_view time = take_prefix_word(rest);
    if (!is_iso_time(time) || time.size() < 30 ||
        (!rest.starts_with('{') && !contains(rest, "] \"")))
        return false;
    line.text = rest;
    line.time = time;
    return true;
}

/// Takes whatever stands before the JSON of a request, as in Caddy's console format. A time at its
/// start is kept.
bool take_logger_prefix(Unwrapper::Line& line) {
    const std::string_view text = trimmed(line.text);
    if (!text.ends_with('}')) return false;
    const std::size_t opens = text.find('{');
    if (opens == 0 || opens == std::string_view::npos || text.find('"') < opens ||
        text.starts_with("[{") || !contains(" \t:", text.substr(opens - 1, 1)))
        return false;
    // The last column of a table could be JSON too.
    const std::string_view json = text.substr(opens);
    if (!has_key_of_url(json)) return false;
    const std::string_view prefix = text.substr(0, opens);
    std::size_t end = std::min(prefix.find_first_of(" \t"), prefix.size());
    if (has_shape(prefix.substr(end), " #:#:#*")) end = prefix.find_first_of(" \t", end + 1);
    if (has_shape(prefix.substr(0, end), "#|<date>")) line.time = prefix.substr(0, end);
    line.text = json;
    return true;
}

/// Whether `name | text` is a container's line, and no row of a table with bars.
bool seems_from_container(const Unwrapper::Line& line) {
    if (line.text.starts_with('{')) return true;
    const auto separators = std::ranges::count_if(line.text, [](char c) {
        return contains(" \t,;", {&c, 1});
    });
    return !contains(line.text, " | ") && separators >= 2 &&
           (!is_message(line.text, false) || has_shape(line.sender, "*-#|*_#|*.#"));
}

/// Returns the kinds of wrappers that at least a tenth of the first lines have.
WrapperKinds kinds_in(const TextSample& sample) {
    const auto lines =
        std::span(sample.records).first(std::min<std::size_t>(sample.records.size(), 100));
    std::array<std::size_t, std::size(wrapper_names)> counts{};
    Unwrapper unwrapper(WrapperKinds().set());
    for (const TextSample::Line& wrapped : lines) {
        Unwrapper::Line line = unwrapper.unwrap(wrapped.text);
        line.kinds[compose] = line.kinds[compose] && seems_from_container(line);
        for (std::size_t kind = 0; kind < counts.size(); ++kind)
            counts[kind] += line.kinds[kind] ? 1 : 0;
    }
    WrapperKinds kinds;
    for (std::size_t kind = 0; kind < counts.size(); ++kind)
        kinds[kind] = counts[kind] > 0 && 10 * counts[kind] >= lines.size();
    if (kinds.any()) kinds.set(colours);  // A program may colour only some of its lines.
    return kinds;
}

/// Whether the scenario describes the lines as they stand: by a `log_format` that fits them only
/// so, or by the numbers of columns among which those of syslog count.
bool describes_wrappers(const TraceOptions& options, WrapperKinds kinds, const TextSample& wrapped,
                        const TextSample& unwrapped) {
    if (!options.log_format.empty()) {
        const LogPattern pattern(options.log_format);
        std::vector<std::string_view> fields;
        const auto fits = [&](const TextSample::Line& line) {
            return pattern.split(line.text, fields);
        };
        return std::ranges::count_if(wrapped.records, fits) >
               2 * std::ranges::count_if(unwrapped.records, fits);
    }
    return kinds.reset(syslog).reset(logger).none() && numbers_columns(options) &&
           find_delimiter(wrapped) == FieldSplitter::blanks;
}

}  // namespace

bool is_message(std::string_view line, bool is_log_of_json) {
    if (is_log_of_json) return !trimmed(line).starts_with('{');
    // nginx's error log quotes requests too.
    return (!contains(line, " HTTP/") && !contains(line, "] \"")) || contains(line, "request: \"");
}

bool numbers_columns(const TraceOptions& options) {
    return std::ranges::any_of(options.columns,
                               [](const auto& role) { return role.second.back().index() == 1; });
}

bool has_wrappers(const TextSample& sample) {
    return kinds_in(sample).any();
}

Wrapping unwrap_sample(TextSample& sample, const TraceOptions& options) {
    Wrapping wrapping{.kinds = kinds_in(sample)};
    if (wrapping.kinds.none()) return {};
    TextSample inner = sample;
    inner.records.clear();
    Unwrapper unwrapper(wrapping.kinds);
    WrapperKinds seen;
    for (const auto& [number, text] : sample.records) {
        const Unwrapper::Line line = unwrapper.unwrap(text);
        seen |= line.kinds;
        if (!is_filler(line.text)) {
            inner.records.push_back({number, std::string(line.text)});
            if (wrapping.first_time.empty()) wrapping.first_time = line.time;
            if (!line.sender.empty()) wrapping.senders.emplace(line.sender);
        } else if (trimmed(line.text).starts_with('#')) {
            inner.comments.push_back({number, std::string(trimmed(line.text))});
        }
    }
    const auto records_as = [&](bool is_json) {
        return std::ranges::count_if(inner.records, [&](const TextSample::Line& line) {
            return !is_message(line.text, is_json) && line.text.starts_with('{') == is_json;
        });
    };
    wrapping.wraps_json = records_as(true) > records_as(false);
    wrapping.has_messages = 10 * records_as(wrapping.wraps_json) >= std::ssize(inner.records);
    std::erase_if(inner.records, [&](const TextSample::Line& line) {
        return wrapping.has_messages && is_message(line.text, wrapping.wraps_json);
    });
    if (describes_wrappers(options, wrapping.kinds, sample, inner)) return {};

    std::vector<std::string_view> names;
    for (std::size_t kind = 0; kind < wrapping.kinds.size(); ++kind) {
        if (seen[kind]) names.push_back(wrapper_names[kind]);
    }
    wrapping.description = fmt::format("inside {}", fmt::join(names, " and "));
    sample = std::move(inner);
    return wrapping;
}

Unwrapper::Line Unwrapper::unwrap(std::string_view text) {
    Line line{.text = text};
    int containers = 0;
    for (std::size_t kind = 0; kind < kinds_.size() && !line.text.empty();) {
        // A container may run several programs under prefixes of their own.
        const bool may_have =
            kinds_[kind] && (!line.kinds[kind] || (kind == compose && containers < 2));
        if (!may_have || !take_off(kind, line)) {
            ++kind;
            continue;
        }
        const bool may_be_split =
            (kind == json_line || kind == cri) && !line.kinds[json_line] && !line.kinds[cri];
        if (may_be_split) join_parts(line);
        containers += kind == compose ? 1 : 0;
        line.kinds[kind] = true;
        kind = 0;
    }
    return line;
}

bool Unwrapper::take_off(std::size_t kind, Line& line) {
    switch (kind) {
        case colours:
            return take_colours(line);
        case json_line:
            return take_json(line);
        case cri:
            return take_cri_prefix(line);
        case syslog:
            return take_syslog_header(line);
        case kubectl:
            return take_kubectl_prefix(line);
        case compose:
            return take_compose_prefix(line);
        default:
            return take_docker_time(line) || take_logger_prefix(line);
    }
}

bool Unwrapper::take_colours(Line& line) {
    constexpr std::string_view escape = "\x1B[";
    if (!contains(line.text, escape)) return false;
    without_colours_.clear();
    std::string_view rest = line.text;
    for (std::size_t at = 0; (at = rest.find(escape)) != std::string_view::npos;) {
        without_colours_ += rest.substr(0, at);
        const std::size_t letter = rest.find_first_not_of("0123456789;", at + escape.size());
        rest.remove_prefix(std::min(letter, rest.size() - 1) + 1);
    }
    line.text = without_colours_ += rest;
    return true;
}

bool Unwrapper::take_json(Line& line) {
    if (!line.text.starts_with('{')) return false;
    const bool is_docker = contains(line.text, "\"log\"") && contains(line.text, "\"stream\"");
    if (!is_docker && has_key_of_url(line.text)) return false;
    if (!json_) {
        json_ = std::make_unique<JsonSplitter>(JsonSplitter::Blanks::kept);
        for (const char* key : {"time", "log", "message", "MESSAGE"}) json_->add(key);
        json_->keep_only({true, true, true, true}, {});
    }
    if (!json_->split(line.text)) return false;
    const auto texts = json_->fields().subspan(1);
    const auto text = std::ranges::find_if_not(texts, &std::string_view::empty);
    // Any record may have a message, so only a web server's line in it shows a wrapper.
    if (text == texts.end() || !(is_docker || contains(*text, " HTTP/") || has_key_of_url(*text)))
        return false;
    line.text = *text;
    line.time = json_->fields()[0];
    // Docker splits at 16 KiB. Tools that pass its lines on may drop the ending of any.
    line.is_partial = is_docker && !line.text.ends_with('\n') && line.text.size() >= 16'000;
    while (line.text.ends_with('\n') || line.text.ends_with('\r')) line.text.remove_suffix(1);
    return true;
}

void Unwrapper::join_parts(Line& line) {
    if (!line.is_partial && parts_.empty()) return;
    parts_ += line.text;
    line.text = {};
    if (line.is_partial && parts_.size() < LineReader::longest_line) return;
    joined_.swap(parts_);
    parts_.clear();
    line.text = joined_;
}

}  // namespace cachenet
