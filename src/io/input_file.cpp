#include "io/input_file.hpp"

#include <cerrno>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cachenet/core/error.hpp"
#include "io/system_error.hpp"

namespace cachenet {

InputFile::InputFile(const std::filesystem::path& path)
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    : ByteStream(path.string()),
      descriptor_(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
    if (descriptor_ < 0) throw InputError(fmt::format("{}: cannot open: {}", name(), last_error()));
    struct stat status {};
    if (fstat(descriptor_, &status) != 0 || !S_ISREG(status.st_mode)) {
        close(descriptor_);
        throw InputError(fmt::format(
            "{}: {}", name(),
            S_ISDIR(status.st_mode) ? "is a folder, not a file"
                                    : "is not a regular file; save it first, as it is read twice"));
    }
    size_ = static_cast<std::uint64_t>(status.st_size);
}

InputFile::~InputFile() {
    close(descriptor_);
}

double InputFile::share_read() const {
    return offset() >= size_ ? 1 : static_cast<double>(offset()) / static_cast<double>(size_);
}

std::string InputFile::tail(std::size_t count) const {
    std::string bytes(std::min<std::uint64_t>(count, size_), '\0');
    bytes.resize(read_at(size_ - bytes.size(), bytes.data(), bytes.size()));
    return bytes;
}

std::size_t InputFile::read_at(std::uint64_t offset, char* to, std::size_t count) const {
    for (std::size_t done = 0;;) {
        const ssize_t got =
            pread(descriptor_, to + done, count - done, static_cast<off_t>(offset + done));
        if (got > 0) done += got;
        if (got == 0 || done == count) return done;
        if (got < 0 && errno != EINTR) {
            throw Error(
                fmt::format("{}: cannot read at byte {}: {}", name(), offset, last_error()));
        }
    }
}

std::unique_ptr<ByteStream> open_input(const std::filesystem::path& path) {
    auto file = std::make_unique<InputFile>(path);
    file->load_more();
    return unpacked(std::move(file));
}

}  // namespace cachenet
