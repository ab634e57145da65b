#include "io/sealed_file.hpp"

#include <fstream>

#include <fmt/format.h>
#include <unistd.h>
#include <zlib.h>

#include "io/atomic_file.hpp"
#include "io/input_file.hpp"
#include "io/system_error.hpp"

namespace cachenet {
namespace {

std::uint64_t add_to_checksum(std::uint64_t checksum, const void* bytes, std::size_t count) {
    return crc32_z(checksum, static_cast<const Bytef*>(bytes), count);
}

[[noreturn]] void refuse_damaged(const std::filesystem::path& path, std::string_view cause) {
    throw InputError(fmt::format("{}: is damaged: {}", path.string(), cause));
}

class SectionReader final : public Archive {
public:
    SectionReader(const std::filesystem::path& path, const Section& section)
        : Archive(true), path_(path), file_(path, std::ios::binary), left_(section.length) {
        if (!file_)
            throw InputError(fmt::format("{}: cannot open: {}", path.string(), last_error()));
        file_.seekg(static_cast<std::streamoff>(section.offset));
    }

    std::uint64_t left() const { return left_; }

    void transfer(void* bytes, std::size_t count) override {
        const auto wanted = static_cast<std::streamsize>(count);
        if (count > left_ || file_.rdbuf()->sgetn(static_cast<char*>(bytes), wanted) != wanted)
            refuse_damaged(path_, "it ends early");
        left_ -= count;
    }

private:
    const std::filesystem::path& path_;
    std::ifstream file_;
    std::uint64_t left_;
};

}  // namespace

SectionWriter::SectionWriter(const std::filesystem::path& path)
    : Archive(false), name_(path.string()), file_(std::fopen(path.c_str(), "wbe")) {
    check(file_ != nullptr);
}

SectionWriter::~SectionWriter() {
    if (file_ != nullptr) std::fclose(file_);
}

Section SectionWriter::write(const Serializer& serialize) {
    current_ = {current_.offset + current_.length};
    serialize(*this);
    flush();
    return current_;
}

void SectionWriter::transfer(void* bytes, std::size_t count) {
    constexpr std::size_t block = 1 << 16;
    for (std::span rest(static_cast<const std::byte*>(bytes), count); !rest.empty();) {
        const std::size_t part = std::min(rest.size(), block - unwritten_.size());
        unwritten_.append(rest.first(part));
        rest = rest.subspan(part);
        if (unwritten_.size() == block) flush();
    }
}

void SectionWriter::flush() {
    const std::span<const std::byte> bytes = unwritten_.view();
    if (bytes.empty()) return;
    check(std::fwrite(bytes.data(), 1, bytes.size(), file_) == bytes.size());
    current_.length += bytes.size();
    current_.checksum = add_to_checksum(current_.checksum, bytes.data(), bytes.size());
    unwritten_.clear();
}

void SectionWriter::close() {
    check(std::fflush(file_) == 0 && fsync(fileno(file_)) == 0);
    check(std::fclose(std::exchange(file_, nullptr)) == 0);
}

void SectionWriter::check(bool succeeded) const {
    if (!succeeded) throw Error(fmt::format("{}: cannot write: {}", name_, last_error()));
}

void read_section(const std::filesystem::path& path, const Section& section,
                  const Serializer& serialize) {
    std::vector<char> block(std::min<std::uint64_t>(section.length, 1 << 18));
    std::uint64_t checksum = 0;
    for (SectionReader whole(path, section); whole.left() > 0;) {
        const std::size_t count = std::min<std::uint64_t>(whole.left(), block.size());
        whole.transfer(block.data(), count);
        checksum = add_to_checksum(checksum, block.data(), count);
    }
    if (checksum != section.checksum)
        refuse_damaged(path,
                       fmt::format("the checksum of the part at byte {} is wrong", section.offset));
    SectionReader reader(path, section);
    serialize(reader);
}

void write_sealed(const std::filesystem::path& path, const Serializer& serialize) {
    AtomicFile file(path, true);
    SectionWriter writer(file.draft());
    Section contents = writer.write(serialize);
    writer.write([&](Archive& archive) { archive(contents); });
    writer.close();
    file.publish();
}

void read_sealed(const std::filesystem::path& path, const Serializer& serialize) {
    const InputFile file(path);
    const std::string seal = file.tail(sizeof(Section));
    Section contents{1};
    if (seal.size() == sizeof contents) Unpacker{std::as_bytes(std::span(seal))}(contents);
    if (contents.offset != 0 || contents.length != file.size() - seal.size())
        refuse_damaged(path, "its end is missing or wrong");
    read_section(path, contents, serialize);
}

}  // namespace cachenet
