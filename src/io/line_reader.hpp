#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/input_file.hpp"

namespace cachenet {

/// The lines of a UTF-8 file, with or without a byte-order mark, ended by LF, CRLF or CR.
class LineReader {
public:
    static constexpr std::size_t longest_line = 1 << 20;

    /// Throws InputError for a file that is marked as compressed or as another encoding.
    explicit LineReader(const std::filesystem::path& path);

    /// The next line without its ending, valid until the next call.
    std::optional<std::string_view> next();

    /// The last line if nothing ends it, as in a file that was cut off; else empty.
    std::string unended_last_line() const;

    /// The number of the line that `next` returned last, from 1.
    std::uint64_t line_number() const { return line_number_; }
    const InputFile& file() const { return file_; }

    /// Throws InputError with the file's name and that line's number.
    [[noreturn]] void fail(std::string_view cause) const;

private:
    InputFile file_;
    char ending_ = '\n';
    std::uint64_t line_number_ = 0;
};

/// A whole small text file, with LF endings.
std::string read_text(const std::filesystem::path& path);

/// Throws InputError if `head`, the start of a file, marks it as compressed or as UTF-16 or UTF-32.
void refuse_encoded(const std::string& name, std::string_view head);

}  // namespace cachenet
