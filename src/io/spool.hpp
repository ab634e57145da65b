#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <span>

namespace cachenet {

/// A temporary file without a name, in the folder that TMPDIR names. Threads may share it. Its
/// functions throw Error.
class Spool {
public:
    Spool();
    Spool(const Spool&) = delete;
    Spool& operator=(const Spool&) = delete;
    ~Spool();

    /// The bytes that are free for one; 0 if none can be made.
    static double room();

    /// The offset of so many new bytes.
    std::uint64_t reserve(std::size_t bytes) { return end_.fetch_add(bytes); }
    void write(std::uint64_t offset, std::span<const std::byte> bytes);
    void read(std::uint64_t offset, std::span<std::byte> bytes) const;

private:
    [[noreturn]] void fail() const;

    std::filesystem::path folder_;
    int file_;
    std::atomic<std::uint64_t> end_ = 0;
};

}  // namespace cachenet
