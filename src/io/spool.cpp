#include "io/spool.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "cachenet/core/error.hpp"
#include "io/system_error.hpp"

namespace cachenet {
namespace {

std::filesystem::path temporary_folder() {
    const char* named = std::getenv("TMPDIR");
    return named != nullptr && *named != 0 ? named : "/tmp";
}

}  // namespace

Spool::Spool() : folder_(temporary_folder()) {
    std::string name = (folder_ / "cachenet-XXXXXX").string();
    file_ = mkstemp(name.data());
    if (file_ < 0) fail();
    unlink(name.c_str());
}

Spool::~Spool() {
    close(file_);
}

double Spool::room() {
    std::error_code error;
    const std::filesystem::space_info space = std::filesystem::space(temporary_folder(), error);
    const bool is_usable = !error && access(temporary_folder().c_str(), W_OK) == 0;
    return is_usable ? static_cast<double>(space.available) : 0;
}

void Spool::write(std::uint64_t offset, std::span<const std::byte> bytes) {
    while (!bytes.empty()) {
        const ssize_t count = pwrite(file_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
        if (count < 0 && errno == EINTR) continue;
        if (count <= 0) fail();
        bytes = bytes.subspan(count);
        offset += count;
    }
}

void Spool::read(std::uint64_t offset, std::span<std::byte> bytes) const {
    while (!bytes.empty()) {
        const ssize_t count = pread(file_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
        if (count < 0 && errno == EINTR) continue;
        if (count <= 0) fail();
        bytes = bytes.subspan(count);
        offset += count;
    }
}

void Spool::fail() const {
    throw Error(fmt::format("{}: cannot use a temporary file: {}; set TMPDIR to a folder with room",
                            folder_.string(), last_error()));
}

}  // namespace cachenet
