#include "io/line_reader.hpp"

#include <fmt/format.h>

#include "cachenet/core/error.hpp"
#include "core/text.hpp"

namespace cachenet {
namespace {

class LoadedText final : public ByteStream {
public:
    LoadedText(std::string name, Buffer<char> text)
        : ByteStream(std::move(name), std::move(text)) {}

    double share_read() const override { return 1; }

private:
    std::size_t fill(std::span<char> /*room*/) override { return 0; }
};

/// A count in one byte lets the compiler compare 16 bytes at a time, and so limits the length.
constexpr std::size_t longest_counted = 240;

std::uint8_t count_in(std::string_view text, char wanted) {
    std::uint8_t count = 0;
    for (const char c : text) count += c == wanted ? 1 : 0;
    return count;
}

}  // namespace

LineReader::LineReader(std::unique_ptr<ByteStream> input, std::size_t longest)
    : stream_(in_utf8(std::move(input))), longest_(longest) {
    const std::string_view head = stream_->unread();
    // A crash can leave a run of zeros in a log, and BRITE writes one into its heading.
    const auto is_control = [](char c) { return c > 0 && c < '\t'; };
    if (head.find('\0') != std::string_view::npos &&
        (std::count(head.begin(), head.end(), '\n') < 3 ||
         std::any_of(head.begin(), head.end(), is_control))) {
        throw InputError(fmt::format("{}: has a zero byte at offset {}, so it is not text",
                                     stream_->name(), head.find('\0')));
    }
    if (head.find('\n') == std::string_view::npos && head.find('\r') != std::string_view::npos)
        ending_ = '\r';
}

LineReader::LineReader(LineBlock block)
    : stream_(std::make_unique<LoadedText>(std::move(block.file), std::move(block.text))),
      longest_(SIZE_MAX),
      ending_(block.ending),
      may_have_zeros_(stream_->unread().find('\0') != std::string_view::npos),
      line_number_(block.lines_before) {}

LineBlock LineReader::next_block(std::size_t most_lines) {
    LineBlock block{.file = stream_->name(), .ending = ending_, .lines_before = line_number_};
    const std::optional<std::string_view> first = next();
    if (!first) return block;

    const std::string_view loaded = stream_->unread();
    std::size_t searched = 0;
    for (; searched < loaded.size() && line_number_ < block.lines_before + most_lines;
         searched += longest_counted)
        line_number_ += count_in(loaded.substr(searched, longest_counted), ending_);
    const std::size_t last_ending = loaded.substr(0, searched).rfind(ending_);
    const std::size_t length = last_ending == std::string_view::npos ? 0 : last_ending + 1;

    block.text.room(first->size() + 1 + length);
    block.text.append(*first);
    if (!is_unended_) block.text.push(ending_);
    block.text.append(loaded.substr(0, length));
    stream_->consume(length);
    return block;
}

std::optional<std::string_view> LineReader::next_from_new_block() {
    std::size_t end = std::string_view::npos;
    for (std::size_t searched = stream_->unread().size();
         end == std::string_view::npos && searched <= longest_ && stream_->load_more();) {
        end = stream_->unread().find(ending_, searched);
        searched = stream_->unread().size();
    }
    if (stream_->unread().empty()) return std::nullopt;
    if (end == std::string_view::npos && stream_->is_growing() &&
        stream_->unread().size() < longest_)
        return std::nullopt;
    is_unended_ = end == std::string_view::npos;
    const std::string_view line = take(stream_->unread().substr(0, end), is_unended_ ? 0 : 1);
    if (line.size() >= longest_)
        fail(fmt::format("the line is longer than the limit of {}", counted(longest_, "byte")));
    return line;
}

bool LineReader::rewind() {
    if (!stream_->go_back_to(start_)) return false;
    line_number_ = 0;
    is_unended_ = false;
    return true;
}

std::string LineReader::unended_last_line() const {
    const auto* file = dynamic_cast<const InputFile*>(stream_.get());
    const std::string tail = file == nullptr || file->is_growing() ? "" : file->tail(longest_line);
    const std::size_t end = tail.rfind(ending_);
    return end == std::string::npos ? "" : tail.substr(end + 1);
}

void LineReader::fail(std::string_view cause) const {
    throw InputError(fmt::format("{}:{}: {}", stream_->name(), line_number_, cause));
}

std::string read_text(const std::filesystem::path& path, std::vector<std::string>& notes) {
    constexpr std::size_t largest = 256'000'000;
    const auto refuse_above_limit = [&](std::uint64_t size) {
        if (size > largest)
            throw InputError(fmt::format("{}: is larger than the limit of 256 MB", path.string()));
    };
    refuse_above_limit(InputFile(path).size());
    LineReader lines(path, largest);
    std::string text;
    bool has_warned = false;
    while (const auto line = lines.next()) {
        refuse_above_limit(text.size() + line->size());
        if (line->find('\0') != std::string_view::npos && !line->starts_with("Model ("))
            lines.fail("has a zero byte, so the file is not text");
        const std::string decoded = from_code_page(*line);
        if (decoded != *line && !std::exchange(has_warned, true)) {
            notes.push_back(
                fmt::format("warning: {}:{}: is not UTF-8, and is read as Windows-1252; save it as "
                            "UTF-8 if names look wrong",
                            path.string(), lines.line_number()));
        }
        (text += decoded) += '\n';
    }
    return text;
}

}  // namespace cachenet
