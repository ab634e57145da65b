#pragma once

#include "core/text.hpp"
#include "io/fields.hpp"
#include "io/line_reader.hpp"

namespace cachenet {

/// What all tables in text have in common, whatever they list.

/// Whether a line is no record: empty, only delimiters, or a comment.
bool is_filler(std::string_view line);

/// The next line that is a record.
inline std::optional<std::string_view> next_record_line(LineReader& lines) {
    std::optional<std::string_view> line;
    while ((line = lines.next()) &&
           (line->empty() || line->front() < '0' || line->front() == ';') && is_filler(*line)) {
    }
    return line;
}

/// The start of a text file, in UTF-8, from which its layout is told.
struct TextSample {
    struct Line {
        std::uint64_t number;
        std::string text;
    };

    /// Throws InputError for a file that is not text.
    explicit TextSample(const std::filesystem::path& path, std::size_t most_records = 1000)
        : TextSample(LineReader(path), most_records) {}
    explicit TextSample(LineReader&& lines, std::size_t most_records = 1000)
        : TextSample(lines, most_records) {}
    explicit TextSample(LineReader& lines, std::size_t most_records = 1000);

    std::vector<Line> records;
    std::vector<Line> comments;  ///< The last of those before the first few records.
    std::string coding;
};

struct Row {
    std::uint64_t line;
    std::vector<std::string> fields;  ///< None if a quote is left open.
};

/// The first records.
std::vector<Row> rows_of(const TextSample& sample, FieldSplitter splitter,
                         std::size_t count = 1000);

/// The one that splits most of the first records alike, or `FieldSplitter::whole_line`.
char find_delimiter(const TextSample& sample);

/// Whether a field is "n/a", "null" or a like word, in any case.
[[gnu::noinline]] inline bool is_word_for_missing(std::string_view field) {
    return is_among(" na n/a #n/a nan null none \\n ", lower_case(field));
}

/// Whether a field is empty, a dash, or a word that stands for a missing value.
inline bool is_missing(std::string_view field) {
    if (field.size() <= 1) return field.empty() || field.front() == '-';
    // Nearly every value is ruled out by the lengths and first letters of the words above.
    const char first = field.front();
    return field.size() <= 4 && (first == 'n' || first == 'N' || first == '#' || first == '\\') &&
           is_word_for_missing(field);
}

/// A column's name in lower case, without all that is no letter or digit.
std::string plain_name(std::string_view name);

/// A number whose decimal mark may be a comma, unless that is the `delimiter`, and whose thousands
/// may be marked. Nothing if it could be read in two ways.
std::optional<std::string> plain_number(std::string_view text, char delimiter);

}  // namespace cachenet
