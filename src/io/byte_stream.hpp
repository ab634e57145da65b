#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "core/buffer.hpp"

namespace cachenet {

/// Bytes that are read front to back in blocks, so that memory does not depend on their number.
/// A stream may decode another. Damage throws InputError.
class ByteStream {
public:
    /// It stays in the processor's cache while it is decoded.
    static constexpr std::uint64_t block_size = 96 << 10;

    explicit ByteStream(std::string name) : name_(std::move(name)) {}
    virtual ~ByteStream() = default;

    const std::string& name() const { return name_; }
    /// The offset of the first unread byte.
    std::uint64_t offset() const { return loaded_ - unread().size(); }
    std::string_view unread() const {
        return {block_.view().data() + consumed_, block_.size() - consumed_};
    }
    void consume(std::size_t count) { consumed_ += count; }
    /// Goes back to an offset, and returns true, if no bytes have been dropped from memory yet.
    bool go_back_to(std::uint64_t offset) {
        if (loaded_ != block_.size()) return false;
        consumed_ = offset;
        return true;
    }

    /// Adds a block to the unread bytes, which may move. False at the end.
    bool load_more() {
        block_.drop_front(std::exchange(consumed_, 0));
        const std::size_t count = fill({block_.room(block_size), block_size});
        block_.commit(count);
        loaded_ += count;
        return count > 0;
    }

    /// Returns roughly the share of the file on disk that has been read.
    virtual double share_read() const = 0;
    /// How it was decoded, as in "zstd, UTF-16LE"; empty for the file as it is.
    virtual std::string coding() const { return ""; }
    /// Whether the file was still being written, so that its last record may be incomplete.
    virtual bool is_growing() const { return false; }

protected:
    /// Begins with bytes that are in memory already.
    ByteStream(std::string name, Buffer<char> bytes)
        : name_(std::move(name)), loaded_(bytes.size()), block_(std::move(bytes)) {}

    std::uint64_t loaded() const { return loaded_; }
    /// Returns how many bytes it wrote: none only at the end.
    virtual std::size_t fill(std::span<char> room) = 0;

private:
    std::string name_;
    std::uint64_t loaded_ = 0;
    Buffer<char> block_;
    std::size_t consumed_ = 0;
};

/// Each takes a stream with its first block loaded, and returns one: the same, unless its start
/// marks it as gzip, zstd, xz or bzip2, or as UTF-16 or UTF-32, which becomes UTF-8.
std::unique_ptr<ByteStream> unpacked(std::unique_ptr<ByteStream> stream);
std::unique_ptr<ByteStream> in_utf8(std::unique_ptr<ByteStream> stream);

/// `csv` or `csv (gzip)`.
inline std::string with_coding(const std::string& layout, const ByteStream& stream) {
    return stream.coding().empty() ? layout : layout + " (" + stream.coding() + ")";
}

/// `text` itself if it is UTF-8, and else its reading in Windows-1252.
std::string from_code_page(std::string_view text);

}  // namespace cachenet
