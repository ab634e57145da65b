#pragma once

#include <cstdlib>
#include <filesystem>

#include "cachenet/core/error.hpp"

namespace cachenet {

/// A new folder under TMPDIR, which is removed with all in it.
class TemporaryFolder {
public:
    TemporaryFolder() {
        std::string name = (std::filesystem::temp_directory_path() / "cachenet-XXXXXX").string();
        if (mkdtemp(name.data()) == nullptr) throw Error(name + ": cannot make a temporary folder");
        path_ = name;
    }
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;
    ~TemporaryFolder() {
        std::error_code ignored;
        remove_all(path_, ignored);
    }

    const std::filesystem::path& path() const { return path_; }

private:
    std::filesystem::path path_;
};

}  // namespace cachenet
