#include "io/table.hpp"

#include <algorithm>
#include <map>

#include "core/text.hpp"

namespace cachenet {

bool is_filler(std::string_view line) {
    // Nearly every record begins with a letter or a digit, and is spared the slower tests.
    if (!line.empty() && (is_letter(line.front()) || is_digit(line.front()))) return false;
    // What a spreadsheet writes for a failed formula is a damaged record.
    for (const char* error : {"#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"}) {
        if (line.starts_with(error)) return false;
    }
    return trimmed(line).starts_with('#') ||
           line.find_first_not_of(" \t\r,;\"\x1A") == std::string_view::npos;
}

TextSample::TextSample(LineReader& lines, std::size_t most_records) {
    constexpr std::size_t most_bytes = 4 << 20;
    constexpr std::size_t most_comments = 20;
    coding = lines.file().coding();
    for (std::size_t bytes = 0; records.size() < most_records && bytes < most_bytes;) {
        const auto line = lines.next();
        if (!line) break;
        if (!is_filler(*line)) {
            bytes += line->size();
            records.push_back({lines.line_number(), from_code_page(*line)});
        } else if (trimmed(*line).starts_with('#') && records.size() <= 10) {
            if (comments.size() == most_comments && !records.empty()) continue;
            if (comments.size() == most_comments) comments.erase(comments.begin());
            comments.push_back({lines.line_number(), from_code_page(trimmed(*line))});
        }
    }
}

std::vector<Row> rows_of(const TextSample& sample, FieldSplitter splitter, std::size_t count) {
    std::vector<Row> rows;
    for (const auto& [number, text] : sample.records) {
        if (rows.size() == count) break;
        rows.push_back({number, {}});
        if (splitter.split(text))
            rows.back().fields.assign(splitter.fields().begin(), splitter.fields().end());
    }
    return rows;
}

char find_delimiter(const TextSample& sample) {
    // Then the delimiter stood within quotes, between blanks.
    const auto opens_quote = [](const std::string& field) {
        return std::count(field.begin(), field.end(), '"') % 2 == 1 &&
               field.find(" \"") != std::string::npos;
    };
    char best = FieldSplitter::whole_line;
    std::size_t most = 0;
    for (const char delimiter : {'\t', ';', ',', '|', FieldSplitter::blanks}) {
        const std::vector<Row> rows = rows_of(sample, FieldSplitter(delimiter), 60);
        std::map<std::size_t, std::size_t> rows_by_width;
        std::size_t split = 0;
        for (const Row& row : rows) {
            if (row.fields.size() < 2 ||
                (delimiter != FieldSplitter::blanks && opens_quote(row.fields.front())))
                continue;
            ++rows_by_width[row.fields.size()];
            ++split;
        }
        for (const auto& [width, alike] : rows_by_width) {
            // A later delimiter must do much better, as blanks also stand in titles and dates.
            if (2 * split < rows.size() || alike <= 2 * most) continue;
            if (2 * split == rows.size() && rows.back().fields.size() < 2) continue;
            most = alike;
            best = delimiter;
        }
    }
    return best;
}

std::string plain_name(std::string_view name) {
    std::string plain = lower_case(name);
    std::erase_if(plain, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); });
    return plain;
}

std::optional<std::string> plain_number(std::string_view text, char delimiter) {
    std::string number(text);
    for (const std::string_view space : {"\u00A0", "\u202F", "\u2009", "\u2019", "'", "_"}) {
        for (std::size_t at = 0; (at = number.find(space, at)) != std::string::npos;) {
            number[at] = ' ';
            number.erase(at + 1, space.size() - 1);
        }
    }
    const auto groups_by = [&](char mark) {
        const std::size_t first = number.find(mark);
        std::size_t at = first;
        const auto is_digit = [&](std::size_t i) {
            return i < number.size() && number[i] >= '0' && number[i] <= '9';
        };
        while (at < number.size() && number[at] == mark && is_digit(at + 1) && is_digit(at + 2) &&
               is_digit(at + 3))
            at += 4;
        return first >= 1 && first <= 3 && number[0] != '0' && !is_digit(at) &&
               number.find(mark, at) == std::string::npos;
    };
    const auto count = [&](char mark) { return std::count(number.begin(), number.end(), mark); };
    if (groups_by(' ')) std::erase(number, ' ');
    // One mark alone is what the delimiter suggests: semicolons go with decimal commas.
    const bool is_lone = count(',') + count('.') == 1;
    if (is_lone && ((groups_by(',') && delimiter != ',' && delimiter != ';') ||
                    (groups_by('.') && delimiter == ';')))
        return std::nullopt;
    if (groups_by(',') && (!is_lone || delimiter == ',')) std::erase(number, ',');
    if (groups_by('.') && !is_lone && count(',') + count('.') > 1) std::erase(number, '.');
    std::replace(number.begin(), number.end(), ',', '.');
    if (number.starts_with('+')) number.erase(0, 1);
    return number;
}

}  // namespace cachenet
