#include "plugin/loading.hpp"

#include <fstream>
#include <sstream>

#include <dlfcn.h>
#include <fmt/format.h>

#include "cachenet/core/version.hpp"
#include "core/sha256.hpp"
#include "core/text.hpp"
#include "plugin/registration.hpp"

namespace cachenet {
namespace {

namespace fs = std::filesystem;

std::map<fs::path, PluginFile>& loaded_plugins() {
    static std::map<fs::path, PluginFile> all;
    return all;
}

/// Registers the components of one file.
class FileRegistry final : public plugin::Registry {
public:
    explicit FileRegistry(PluginFile& file) : file_(file) {}

    void add_recipe(const std::string& name, plugin::detail::Recipe recipe) override {
        add_registration(name, file_.path.string(), std::move(recipe));
        file_.names.push_back(name);
    }

private:
    PluginFile& file_;
};

template <class Function>
Function* function_in(void* library, const char* name) {
    return reinterpret_cast<Function*>(dlsym(library, name));
}

/// Opens a shared library for good, and checks that it was built with our headers.
void* open_library(const fs::path& path, int scope) {
    void* const library = dlopen(path.c_str(), RTLD_NOW | scope);
    if (library == nullptr)
        throw std::runtime_error(fmt::format("cannot be loaded: {}", dlerror()));
    auto* const built_for = function_in<int()>(library, "cachenet_plugin_version");
    if (built_for == nullptr)
        throw std::runtime_error("is no plugin, as it lacks CACHENET_PLUGIN(registry) { ... }");
    if (built_for() != plugin::interface_version) {
        throw std::runtime_error(
            fmt::format("was built for version {} of the plugin interface, but cachenet {} has "
                        "version {}; compile it again with this cachenet's headers",
                        built_for(), version(), plugin::interface_version));
    }
    return library;
}

/// Returns the library that embeds Python, which lies beside the program or the shared library.
fs::path find_python_host() {
    std::vector<fs::path> folders;
    std::error_code unknown;
    if (Dl_info own{}; dladdr(reinterpret_cast<void*>(&find_python_host), &own) != 0)
        folders.push_back(fs::weakly_canonical(own.dli_fname, unknown).parent_path());
    folders.push_back(fs::read_symlink("/proc/self/exe", unknown).parent_path().parent_path() /
                      CACHENET_LIBRARY_FOLDER);
    for (const fs::path& folder : folders) {
        if (exists(folder / "cachenet/python.so", unknown)) return folder / "cachenet/python.so";
    }
    throw std::runtime_error(
        "needs a cachenet that was built with pybind11 and Python's headers; install those and "
        "build it again, or write the plugin in C++");
}

bool is_python(const fs::path& path) {
    return lower_case(path.extension().string()) == ".py";
}

void register_components(PluginFile& file, std::string_view contents) {
    FileRegistry registry(file);
    if (is_python(file.path)) {
        // Python's extension modules expect its functions among the global symbols.
        const fs::path host = find_python_host();
        function_in<void(plugin::Registry&, const char*, const char*)>(
            open_library(host, RTLD_GLOBAL), "cachenet_load_python")(registry, file.path.c_str(),
                                                                     host.c_str());
    } else if (contents.starts_with("\177ELF")) {
        function_in<void(plugin::Registry&)>(open_library(file.path, RTLD_LOCAL),
                                             "cachenet_plugin_register")(registry);
    } else {
        throw std::runtime_error(
            "is neither a .py file nor a shared library; compile C++ with `c++ -std=c++20 -O2 "
            "-shared -fPIC`");
    }
    if (file.names.empty())
        throw std::runtime_error("registers no policy, admission rule or strategy");
}

}  // namespace

const PluginFile& load_plugin(const fs::path& path) {
    // A file may be removed or replaced while its study runs.
    if (loaded_plugins().contains(path)) return loaded_plugins().at(path);
    std::error_code unknown;
    if (!is_regular_file(path, unknown))
        throw InputError(path.string() + ": there is no such file");
    const fs::path whole = canonical(path);
    if (loaded_plugins().contains(whole)) return loaded_plugins().at(whole);

    std::ifstream stream(whole, std::ios::binary);
    if (!stream) throw InputError(path.string() + ": cannot be read");
    std::ostringstream contents;
    contents << stream.rdbuf();
    PluginFile file{whole, sha256(contents.str())};
    for (const auto& [other_path, other] : loaded_plugins()) {
        if (other.sha256 == file.sha256) return other;
    }
    try {
        register_components(file, contents.str());
    } catch (const InputError&) {
        throw;
    } catch (const std::exception& error) {
        throw InputError(fmt::format("{}: {}", path.string(), error.what()));
    }
    return loaded_plugins()[whole] = std::move(file);
}

bool has_python_plugins() {
    return std::ranges::any_of(loaded_plugins(),
                               [](const auto& one) { return is_python(one.first); });
}

}  // namespace cachenet
