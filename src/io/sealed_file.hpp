#pragma once

#include <filesystem>

#include "core/archive.hpp"
#include "io/input_file.hpp"

namespace cachenet {

/// A stretch of a file with its checksum.
struct Section {
    std::uint64_t offset = 0;
    std::uint64_t length = 0;
    std::uint64_t checksum = 0;
};

/// A file of sections, written without a copy in memory. Failures throw Error.
class SectionWriter final : private Archive {
public:
    explicit SectionWriter(const std::filesystem::path& path);
    SectionWriter(const SectionWriter&) = delete;
    SectionWriter& operator=(const SectionWriter&) = delete;
    ~SectionWriter() override;

    Section write(const Serializer& serialize);
    /// Returns when all is on the disk.
    void close();

private:
    void transfer(void* bytes, std::size_t count) override;
    void flush();
    void check(bool succeeded) const;

    std::string name_;
    std::FILE* file_;
    Section current_;
    ByteBuffer unwritten_;
};

/// Checks the section, and only then has `serialize` read it. Throws InputError with the file's
/// name.
void read_section(const InputFile& file, const Section& section, const Serializer& serialize);

/// A small file that carries its own checksum, and takes its name only when it is whole.
void write_sealed(const std::filesystem::path& path, const Serializer& serialize);
void read_sealed(const std::filesystem::path& path, const Serializer& serialize);

}  // namespace cachenet
