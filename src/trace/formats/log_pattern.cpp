#include "trace/formats/log_pattern.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "trace/formats/formats.hpp"
#include "trace/formats/shapes.hpp"
#include "trace/formats/text_decoder.hpp"

namespace cachenet {
namespace {

constexpr std::size_t nothing = std::string_view::npos;

std::string without_escapes(std::string_view text) {
    std::string plain;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const bool is_escape = text[at] == '\\' && at + 1 < text.size();
        at += is_escape ? 1 : 0;
        if (is_escape && text[at] == '\n') continue;
        plain += is_escape && text[at] == 't' ? '\t' : text[at];
    }
    return plain;
}

/// Extracts the format from the directive or the quoted strings of a server's configuration.
std::string format_in(std::string_view text) {
    constexpr std::string_view space = " \t\r\n";
    text.remove_prefix(std::min(text.find_first_not_of(space), text.size()));
    text = text.substr(0, text.find_last_not_of(space) + 1);
    const bool is_directive = text.starts_with("log_format ") || text.starts_with("log_format\t") ||
                              lower_case(text.substr(0, 9)) == "logformat";
    std::string_view rest =
        is_directive ? text.substr(std::min(text.find_first_of("'\""), text.size())) : text;
    std::string joined;
    std::size_t strings = 0;
    for (; rest.starts_with('\'') || rest.starts_with('"'); ++strings) {
        std::size_t end = 1;
        while (end < rest.size() && rest[end] != rest.front()) end += rest[end] == '\\' ? 2 : 1;
        if (end >= rest.size()) break;
        joined += without_escapes(rest.substr(1, end - 1));
        rest.remove_prefix(std::min(rest.find_first_not_of(space, end + 1), rest.size()));
    }
    // A bare format may begin with a field in quotes too.
    const bool is_wrapped = rest.find_first_of("$%") == nothing && strings > 0 &&
                            (text.front() == '\'' || (strings == 1 && text.find(' ') != nothing));
    return is_directive || is_wrapped ? joined : without_escapes(text);
}

/// Returns nginx's name for one of Apache's directives, which Varnish has too.
std::string apache_name(char letter, const std::string& argument) {
    std::string header = lower_case(argument);
    std::ranges::replace(header, '-', '_');
    if (letter == 'i') return "http_" + header;
    if (letter == 'o') return header == "x_cache" ? header : "sent_http_" + header;
    if (letter == 'x' && (header == "varnish:hitmiss" || header == "varnish:handling"))
        return "cache_status";
    if (letter == 'e' && header == "cache_status") return header;
    constexpr std::pair<std::string_view, std::string_view> names[] = {
        {"ha", "remote_addr"}, {"r", "request"},        {"s", "status"}, {"bB", "body_bytes_sent"},
        {"O", "bytes_sent"},   {"m", "request_method"}, {"U", "uri"},    {"q", "args"},
        {"vV", "server_name"}};
    for (const auto& [letters, name] : names) {
        if (letters.find(letter) != nothing) return std::string(name);
    }
    return "";
}

class CustomDecoder final : public TextDecoder {
public:
    explicit CustomDecoder(const TraceInput& input)
        : TextDecoder(input), pattern_(input.options.log_format) {
        TextLayout layout{
            .name = "workload.log_format", .header = pattern_.names(), .is_web_log = true};
        layout.fields = layout.header.size();
        if (const auto request = positions_in(layout.header, "request"); !request.empty()) {
            layout[Role::object] = request.front();
            layout.has_request_lines = !options_.columns.contains(Role::object);
        }
        const auto sample = rows_of_log(
            input, [this](std::string_view line) { return CustomDecoder::split(line); },
            "nor do most other lines");
        complete(layout, sample, input);
        use(std::move(layout));
    }

private:
    Fields split(std::string_view line) override {
        if (pattern_.split(line, fields_)) return fields_;
        throw BadLine(excerpt(line) + " does not fit workload.log_format");
    }

    LogPattern pattern_;
    std::vector<std::string_view> fields_;
};

}  // namespace

LogPattern::LogPattern(std::string_view text) {
    if (text.size() > longest) throw InputError("is longer than the limit of 10,000 bytes");
    const std::string format = format_in(text);
    format.find('$') != nothing ? read_nginx(format) : read_apache(format);
    if (variables_.empty())
        throw InputError(
            "has neither nginx's variables, such as $request, nor Apache's, such as %r");
    for (std::size_t i = 0; i < variables_.size(); ++i) {
        const std::string& before = i == 0 ? start_ : variables_[i - 1].after;
        variables_[i].is_quoted = before.ends_with('"') && variables_[i].after.starts_with('"');
    }
}

void LogPattern::read_nginx(std::string_view format) {
    for (std::size_t at = 0; (at = format.find('$')) != nothing;) {
        add_text(format.substr(0, at));
        const bool has_braces = format.substr(at + 1).starts_with('{');
        format.remove_prefix(at + (has_braces ? 2 : 1));
        const auto is_name_character = [](char c) {
            return is_letter(c) || is_digit(c) || c == '_';
        };
        const std::string name(format.begin(), std::ranges::find_if_not(format, is_name_character));
        format.remove_prefix(std::min(name.size() + (has_braces ? 1 : 0), format.size()));
        add_variable(name, name == "time_local" ? 2 : name == "request" ? 3 : 1);
    }
    add_text(format);
}

void LogPattern::read_apache(std::string_view format) {
    std::string last_time;
    for (std::size_t at = 0; (at = format.find('%')) != nothing;) {
        add_text(format.substr(0, at));
        format.remove_prefix(
            std::min(format.find_first_not_of("<>!,0123456789", at + 1), format.size()));
        std::string argument;
        if (const std::size_t closes = format.find('}');
            format.starts_with('{') && closes != nothing) {
            argument = format.substr(1, closes - 1);
            format.remove_prefix(closes + 1);
        }
        if (format.empty()) throw InputError("ends in the middle of a directive");
        const char letter = format.front();
        // The directives for trailers, ^ti and ^to, have three characters.
        format.remove_prefix(std::min<std::size_t>(letter == '^' ? 3 : 1, format.size()));
        if (letter == '%') {
            add_text("%");
        } else if (letter != 't') {
            add_variable(apache_name(letter, argument), letter == 'r' ? 3 : 1);
        } else if (argument.empty()) {
            add_text("[");
            add_variable("time_local", 2);
            add_text("]");
        } else {
            add_time(argument, last_time);
            last_time = argument;
        }
    }
    add_text(format);
}

void LogPattern::add_time(std::string_view format, std::string_view before) {
    const bool is_other_time = format.starts_with("end:") != before.starts_with("end:") ||
                               has_shape(format, "sec|msec|usec|*:sec|*:msec|*:usec");
    if (variables_.empty() || variables_.back().name != "time" ||
        variables_.back().after.size() > 1 || is_other_time)
        return add_variable("time", 1 + std::ranges::count(format, ' '));
    // A time in several parts, such as the fraction or the zone, is one field.
    Variable& time = variables_.back();
    time.words += std::ranges::count(format, ' ') + std::ranges::count(time.after, ' ');
    time.after.clear();
}

void LogPattern::add_text(std::string_view text) {
    (variables_.empty() ? start_ : variables_.back().after) += text;
}

void LogPattern::add_variable(const std::string& name, std::size_t words) {
    if (!variables_.empty() && variables_.back().after.empty()) {
        // The query is part of the path before it, and the path begins at its slash.
        if (is_among(" is_args args query_string ", name)) return;
        if (!is_among(" request_uri uri document_uri ", name)) {
            throw InputError(fmt::format(
                "has nothing between its fields {} and {}, so they cannot be told apart",
                variables_.size(), variables_.size() + 1));
        }
    }
    variables_.push_back({name == "document_uri" ? "uri" : name, words});
}

std::vector<std::string> LogPattern::names() const {
    std::vector<std::string> all;
    for (const Variable& variable : variables_) {
        const bool is_repeated = std::ranges::count(all, variable.name) > 0;
        all.push_back(is_repeated ? "" : variable.name);
    }
    return all;
}

std::size_t LogPattern::end_of(const Variable& variable, std::string_view rest) {
    const std::string_view after = variable.after;
    const bool ends_at_blank = after.starts_with(' ');
    std::size_t at = 0;
    for (std::size_t word = 1; ends_at_blank && word < variable.words && !rest.starts_with("- ");
         ++word)
        at = rest.find(' ', at) + 1;
    for (; (at = rest.find(after, at)) != nothing; ++at) {
        const std::string_view value = rest.substr(0, at);
        if (variable.is_quoted && (at - 1 - value.find_last_not_of('\\')) % 2 == 1) continue;
        // nginx lists the servers that it tried, as in "502, 200" and "a : b".
        const bool goes_on =
            value.ends_with(',') || value.ends_with(" :") || rest.substr(at, 3) == " : ";
        if (after != " " || !goes_on) break;
    }
    return at;
}

bool LogPattern::split(std::string_view line, std::vector<std::string_view>& fields) const {
    fields.clear();
    if (!line.starts_with(start_)) return false;
    std::string_view rest = line.substr(start_.size());
    for (const Variable& variable : variables_) {
        const bool is_last = &variable == &variables_.back();
        const std::size_t end = !variable.after.empty() ? end_of(variable, rest)
                                : is_last               ? rest.size()
                                                        : std::min(rest.find('/'), rest.find(' '));
        if (end == nothing) return false;
        fields.push_back(rest.substr(0, end));
        rest.remove_prefix(end + variable.after.size());
    }
    return !fields.empty();
}

std::unique_ptr<TraceDecoder> open_custom_log(const TraceInput& input) {
    return std::make_unique<CustomDecoder>(input);
}

}  // namespace cachenet
