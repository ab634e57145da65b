#include "io/input_file.hpp"

#include <atomic>
#include <cerrno>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cachenet/core/error.hpp"
#include "core/hash.hpp"
#include "io/system_error.hpp"

namespace cachenet {

namespace {

constexpr int most_kept_open = 48;
std::atomic<int> kept_open = 0;  // The limit of descriptors is the whole program's.

int open_to_read(const std::string& name) {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    const int descriptor = open(name.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) throw InputError(fmt::format("{}: cannot open: {}", name, last_error()));
    return descriptor;
}

}  // namespace

InputFile::InputFile(const std::filesystem::path& path, std::optional<FileExtent> extent)
    : ByteStream(path.string()), descriptor_(open_to_read(name())), extent_(extent) {
    struct stat status {};
    if (fstat(descriptor_, &status) != 0 || !S_ISREG(status.st_mode)) {
        close(descriptor_);
        throw InputError(fmt::format(
            "{}: {}", name(),
            S_ISDIR(status.st_mode) ? "is a folder, not a file"
                                    : "is not a regular file; save it first, as it is read twice"));
    }
    size_ = extent ? extent->size : static_cast<std::uint64_t>(status.st_size);
    if (++kept_open <= most_kept_open) return;
    --kept_open;
    close(std::exchange(descriptor_, -1));
}

InputFile::~InputFile() {
    if (descriptor_ < 0) return;
    --kept_open;
    close(descriptor_);
}

double InputFile::share_read() const {
    return offset() >= size_ ? 1 : static_cast<double>(offset()) / static_cast<double>(size_);
}

std::string InputFile::tail(std::size_t count) const {
    // A small file may be in memory already.
    if (loaded() == size_ && count <= unread().size())
        return std::string(unread().substr(unread().size() - count));
    std::string bytes(std::min<std::uint64_t>(count, size_), '\0');
    bytes.resize(read_at(size_ - bytes.size(), bytes.data(), bytes.size()));
    return bytes;
}

std::uint64_t InputFile::fingerprint() const {
    const std::size_t count = std::min<std::uint64_t>(size_, 1024);
    std::string ends(2 * count, '\0');
    std::size_t got = read_unchecked(0, ends.data(), count);
    got += read_unchecked(size_ - count, ends.data() + got, count);
    return hash_text(std::string_view(ends).substr(0, got));
}

std::size_t InputFile::read_at(std::uint64_t offset, char* to, std::size_t count) const {
    if (!extent_) return read_unchecked(offset, to, count);
    count = std::min<std::uint64_t>(count, size_ - std::min(offset, size_));
    // A log may be rotated at any moment, so each block is checked after it has been read.
    if (count == 0 ||
        (read_unchecked(offset, to, count) == count && fingerprint() == extent_->fingerprint))
        return count;
    throw InputError(fmt::format(
        "{}: has been cut short or replaced since the study began; start afresh on a copy of it",
        name()));
}

std::size_t InputFile::read_unchecked(std::uint64_t offset, char* to, std::size_t count) const {
    const int descriptor = descriptor_ >= 0 ? descriptor_ : open_to_read(name());
    std::size_t done = 0;
    std::string failure;
    for (ssize_t got = 1; got != 0 && done < count && failure.empty();) {
        got = pread(descriptor, to + done, count - done, static_cast<off_t>(offset + done));
        if (got > 0) done += got;
        if (got < 0 && errno != EINTR) failure = last_error();
    }
    if (descriptor_ < 0) close(descriptor);
    if (failure.empty()) return done;
    throw Error(fmt::format("{}: cannot read at byte {}: {}", name(), offset, failure));
}

std::unique_ptr<ByteStream> open_input(const std::filesystem::path& path,
                                       std::optional<FileExtent> extent) {
    auto file = std::make_unique<InputFile>(path, extent);
    file->load_more();
    return unpacked(std::move(file));
}

}  // namespace cachenet
