#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "core/buffer.hpp"

namespace cachenet {

/// A file read front to back in blocks, so that memory does not depend on its length.
class InputFile {
public:
    /// Throws InputError unless `path` is a regular file that can be read.
    explicit InputFile(const std::filesystem::path& path);
    InputFile(const InputFile&) = delete;
    InputFile& operator=(const InputFile&) = delete;
    ~InputFile();

    const std::string& name() const { return name_; }
    std::uint64_t size() const { return size_; }

    /// The offset of the first unread byte.
    std::uint64_t offset() const { return loaded_ - unread().size(); }
    double share_read() const;

    std::string_view unread() const {
        return {block_.view().data() + consumed_, block_.size() - consumed_};
    }
    void consume(std::size_t count) { consumed_ += count; }

    /// Adds a block to the unread bytes, which may move. False at the end of the file.
    bool load_more();

    /// The last `count` bytes of the file, or all of a shorter one.
    std::string tail(std::size_t count) const;

private:
    std::size_t read_at(std::uint64_t offset, char* to, std::size_t count) const;

    std::string name_;
    int descriptor_;
    std::uint64_t size_ = 0;
    std::uint64_t loaded_ = 0;
    Buffer<char> block_;
    std::size_t consumed_ = 0;
};

}  // namespace cachenet
