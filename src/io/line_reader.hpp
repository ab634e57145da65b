#pragma once

#include <optional>
#include <vector>

#include "io/input_file.hpp"

namespace cachenet {

/// Consecutive lines of a file, which one thread has cut from it for another to read.
struct LineBlock {
    std::string file{};
    Buffer<char> text{};  ///< Whole lines in UTF-8. Only the file's last line may lack its ending.
    char ending = '\n';
    std::uint64_t lines_before = 0;
};

/// The lines of a text file, ended by LF, CRLF or CR. It may be compressed, and in any form of
/// Unicode. Bytes of a code page come as they are.
class LineReader {
public:
    static constexpr std::size_t longest_line = 1 << 20;

    /// Throws InputError for a file that is not text.
    explicit LineReader(const std::filesystem::path& path, std::size_t longest = longest_line)
        : LineReader(open_input(path), longest) {}
    /// Reads a stream from `open_input`. If that is growing, a last line without an end is left
    /// out.
    explicit LineReader(std::unique_ptr<ByteStream> input, std::size_t longest = longest_line);
    /// Reads the lines of a block, under the numbers that they have in their file.
    explicit LineReader(LineBlock block);

    /// The next line without its ending, valid until the next call.
    std::optional<std::string_view> next() {
        const std::string_view rest = stream_->unread();
        const std::size_t end = rest.find(ending_);
        return end == std::string_view::npos ? next_from_new_block() : take(rest.substr(0, end), 1);
    }

    /// Takes the next line and those that were loaded with it, up to about `most_lines`. Where a
    /// block ends depends on the file alone. The block is empty only at the end of the file.
    LineBlock next_block(std::size_t most_lines);

    /// Goes back to the first line of a file, and returns true, if that is still in memory. It is
    /// not once the reader has met the end of its first block, or of the file.
    bool rewind();

    /// The last line if nothing ends it, as in a file that was cut off. Empty otherwise, and where
    /// only reading the whole file would tell.
    std::string unended_last_line() const;

    /// Whether the line that `next` returned last is such a one.
    bool is_unended() const { return is_unended_; }

    /// Returns false only for a reader of a LineBlock that has no zero byte. One search of the
    /// block is quicker than one of each line.
    bool may_have_zeros() const { return may_have_zeros_; }

    /// The number of the line that `next` returned last, from 1.
    std::uint64_t line_number() const { return line_number_; }
    const ByteStream& file() const { return *stream_; }

    /// Throws InputError with the file's name and that line's number.
    [[noreturn]] void fail(std::string_view cause) const;

private:
    std::string_view take(std::string_view line, std::size_t ending) {
        ++line_number_;
        stream_->consume(line.size() + ending);
        while (line.ends_with('\r')) line.remove_suffix(1);
        return line;
    }

    std::optional<std::string_view> next_from_new_block();

    std::unique_ptr<ByteStream> stream_;
    std::uint64_t start_ = stream_->offset();  // A byte order mark may come before it.
    std::size_t longest_;
    char ending_ = '\n';
    bool is_unended_ = false;
    bool may_have_zeros_ = true;
    std::uint64_t line_number_ = 0;
};

/// A whole text file of up to 256 MB, in UTF-8 with LF endings. A guess at its code page adds a
/// warning to `notes`.
std::string read_text(const std::filesystem::path& path, std::vector<std::string>& notes);

}  // namespace cachenet
