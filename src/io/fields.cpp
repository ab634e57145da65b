#include "io/fields.hpp"

#include "core/text.hpp"

namespace cachenet {

std::size_t closing_quote(std::string_view line, std::size_t opens) {
    std::size_t escaped = std::string_view::npos;
    for (std::size_t at = opens; (at = line.find('"', at + 1)) != std::string_view::npos;) {
        if (at + 1 < line.size() && line[at + 1] != ' ' && line[at + 1] != '\t') continue;
        std::size_t before = at - 1;
        while (before > opens && line[before] == line[at - 1]) --before;
        const bool is_escape = line[at - 1] == '\\' || line[at - 1] == '"';
        if (!is_escape || (at - 1 - before) % 2 == 0) return at;
        escaped = std::min(escaped, at);
    }
    return escaped;
}

bool FieldSplitter::split_at_blanks(std::string_view line) {
    do {
        line = trimmed(line);
        const bool is_quoted = line.starts_with('"');
        const std::size_t end = is_quoted ? closing_quote(line, 0) : field_end(line);
        if (end == std::string_view::npos) return false;
        fields_.push_back(is_quoted ? line.substr(1, end - 1) : line.substr(0, end));
        if (is_quoted && fields_.back().find("\"\"") != std::string_view::npos) {
            const std::size_t start = unquoted_.size();
            for (std::size_t at = 1; at < end; at += line.substr(at, 2) == "\"\"" ? 2 : 1)
                unquoted_ += line[at];
            fields_.back() = std::string_view(unquoted_).substr(start);
        }
        line.remove_prefix(end + (is_quoted ? 1 : 0));
    } while (!line.empty());
    return true;
}

bool FieldSplitter::split(std::string_view line) {
    fields_.clear();
    unquoted_.clear();
    if (unquoted_.capacity() < line.size()) unquoted_.reserve(line.size());  // Views stay valid.
    if (delimiter_ == blanks) return split_at_blanks(line);
    while (true) {
        std::size_t end = field_end(line);
        const std::string_view field = trimmed(line.substr(0, end));
        if (field.starts_with('"')) [[unlikely]] {
            line.remove_prefix(line.find('"'));
            if (!take_quoted(line)) return false;
            end = field_end(line);
            if (!trimmed(line.substr(0, end)).empty()) return false;
        } else {
            fields_.push_back(field);
        }
        if (end == line.size()) return true;
        line.remove_prefix(end + std::max<std::size_t>(long_separator_.size(), 1));
    }
}

std::size_t FieldSplitter::field_end(std::string_view rest) const {
    if (!long_separator_.empty()) return std::min(rest.find(long_separator_), rest.size());
    const char other = delimiter_ == blanks ? '\t' : delimiter_;
    std::size_t end = 0;
    while (end < rest.size() && rest[end] != delimiter_ && rest[end] != other) ++end;
    return end;
}

bool FieldSplitter::take_quoted(std::string_view& rest) {
    const std::size_t start = unquoted_.size();
    while (true) {
        const std::size_t closing = rest.find('"', 1);
        if (closing == std::string_view::npos) return false;
        unquoted_ += rest.substr(1, closing - 1);
        rest.remove_prefix(closing + 1);
        if (!rest.starts_with('"')) break;
        unquoted_ += '"';
    }
    fields_.push_back(std::string_view(unquoted_).substr(start));
    return true;
}

std::string csv_field(std::string_view text) {
    const bool formula = text.find_first_of("=+-@\t\r") == 0;
    std::string field = formula ? "'" : "";
    for (const char c : text) field.append(c == '"' ? 2 : 1, c);
    const bool plain = text.find_first_of(",\"\r\n") == std::string_view::npos;
    return plain ? field : '"' + field + '"';
}

}  // namespace cachenet
