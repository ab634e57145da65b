#include "io/sealed_file.hpp"

#include <fmt/format.h>
#include <unistd.h>
#include <zlib.h>

#include "io/atomic_file.hpp"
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
    SectionReader(const InputFile& file, const Section& section)
        : Archive(true),
          file_(file),
          section_(section),
          block_(std::min<std::uint64_t>(section.length, 1 << 18)) {}

    /// Reads it through, and goes back to its start.
    std::uint64_t checksum() {
        std::uint64_t sum = 0;
        while (loaded_ < section_.length) {
            load();
            sum = add_to_checksum(sum, unread_.data(), unread_.size());
        }
        if (section_.length > block_.size()) {
            loaded_ = 0;
            unread_ = {};
        }
        return sum;
    }

    void transfer(void* bytes, std::size_t count) override {
        for (std::span rest(static_cast<char*>(bytes), count); !rest.empty();) {
            if (unread_.empty()) load();
            const std::size_t part = std::min(rest.size(), unread_.size());
            std::memcpy(rest.data(), unread_.data(), part);
            rest = rest.subspan(part);
            unread_ = unread_.subspan(part);
        }
    }

private:
    void load() {
        unread_ = {block_.data(),
                   std::min<std::uint64_t>(section_.length - loaded_, block_.size())};
        if (unread_.empty() || section_.offset > file_.size() ||
            file_.read_at(section_.offset + loaded_, block_.data(), unread_.size()) <
                unread_.size())
            refuse_damaged(file_.name(), "it ends early");
        loaded_ += unread_.size();
    }

    const InputFile& file_;
    Section section_;
    std::vector<char> block_;
    std::span<const char> unread_;
    std::uint64_t loaded_ = 0;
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

void read_section(const InputFile& file, const Section& section, const Serializer& serialize) {
    SectionReader reader(file, section);
    if (reader.checksum() != section.checksum)
        refuse_damaged(file.name(),
                       fmt::format("the checksum of the part at byte {} is wrong", section.offset));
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
    read_section(file, contents, serialize);
}

}  // namespace cachenet
