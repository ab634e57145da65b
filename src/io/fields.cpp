#include "io/fields.hpp"

#include "core/text.hpp"

namespace cachenet {

bool FieldSplitter::split(std::string_view line) {
    fields_.clear();
    unquoted_.clear();
    if (unquoted_.capacity() < line.size()) unquoted_.reserve(line.size());  // Views stay valid.
    if (delimiter_ == blanks) line = trimmed(line);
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
        line.remove_prefix(end + 1);
        if (delimiter_ == blanks) line = trimmed(line);
    }
}

std::size_t FieldSplitter::field_end(std::string_view rest) const {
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
