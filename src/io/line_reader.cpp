#include "io/line_reader.hpp"

#include <fmt/core.h>

#include "cachenet/core/error.hpp"
#include "core/units.hpp"

namespace cachenet {

using namespace std::string_view_literals;

void refuse_encoded(const std::string& name, std::string_view head) {
    struct Mark {
        std::string_view bytes;
        std::string_view cause;
    };
    constexpr Mark marks[] = {
        {"\x1F\x8B\x08", "is compressed with gzip; unpack it first"},
        {"\x28\xB5\x2F\xFD", "is compressed with zstd; unpack it first"},
        {"\xFD\x37zXZ", "is compressed with xz; unpack it first"},
        {"BZh91AY", "is compressed with bzip2; unpack it first"},
        {"PK\x03\x04", "is a zip archive or a spreadsheet; unpack it, or export it as CSV"},
        {"\x89HDF", "is an HDF5 file, not text"},
        {"\xFF\xFE", "is in UTF-16 or UTF-32; save it as UTF-8"},
        {"\xFE\xFF", "is in UTF-16; save it as UTF-8"},
        {"\0\0\xFE\xFF"sv, "is in UTF-32; save it as UTF-8"}};
    for (const Mark& mark : marks) {
        if (head.starts_with(mark.bytes)) throw InputError(fmt::format("{}: {}", name, mark.cause));
    }
}

LineReader::LineReader(const std::filesystem::path& path) : file_(path) {
    file_.load_more();
    const std::string_view head = file_.unread();
    refuse_encoded(file_.name(), head);
    if (head.find('\0') != std::string_view::npos) {
        throw InputError(fmt::format("{}: has a zero byte at offset {}, so it is not UTF-8 text",
                                     file_.name(), head.find('\0')));
    }
    if (head.starts_with("\xEF\xBB\xBF")) file_.consume(3);
    if (head.find('\n') == std::string_view::npos && head.find('\r') != std::string_view::npos) {
        ending_ = '\r';
    }
}

std::optional<std::string_view> LineReader::next() {
    std::size_t end = file_.unread().find(ending_);
    while (end == std::string_view::npos && file_.unread().size() <= longest_line &&
           file_.load_more()) {
        end = file_.unread().find(ending_);
    }
    if (file_.unread().empty()) return std::nullopt;
    ++line_number_;
    std::string_view line = file_.unread().substr(0, end);
    if (line.size() > longest_line) fail("the line is longer than 1 MiB");
    file_.consume(line.size() + (end == std::string_view::npos ? 0 : 1));
    if (line.ends_with('\r')) line.remove_suffix(1);
    return line;
}

std::string LineReader::unended_last_line() const {
    const std::string tail = file_.tail(longest_line);
    const std::size_t end = tail.rfind(ending_);
    return end == std::string::npos ? "" : tail.substr(end + 1);
}

void LineReader::fail(std::string_view cause) const {
    throw InputError(fmt::format("{}:{}: {}", file_.name(), line_number_, cause));
}

std::string read_text(const std::filesystem::path& path) {
    constexpr std::uint64_t largest = 64'000'000;
    LineReader lines(path);
    if (lines.file().size() > largest) {
        throw InputError(
            fmt::format("{}: is larger than {}", path.string(), format_bytes(largest)));
    }
    std::string text;
    while (const auto line = lines.next()) (text += *line) += '\n';
    return text;
}

}  // namespace cachenet
