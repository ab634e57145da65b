#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace cachenet {

/// A shared library or a Python file whose components have been registered.
struct PluginFile {
    std::filesystem::path path;  ///< It is absolute, and has no symbolic links.
    std::string sha256;
    std::vector<std::string> names{};  ///< What it has registered.
};

/// Runs the plugin's code, unless this process has loaded it before. Throws InputError. No run may
/// be going on.
const PluginFile& load_plugin(const std::filesystem::path& path);

/// Whether this process has loaded a Python plugin. Python runs one thread at a time, and threads
/// that take turns in it are slower than one.
bool has_python_plugins();

}  // namespace cachenet
