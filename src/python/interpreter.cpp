// The two functions that cachenet calls, and the start of the interpreter.

#include <filesystem>

#include <pybind11/embed.h>

#include "python/components.hpp"

PYBIND11_EMBEDDED_MODULE(_cachenet_views, module) {
    cachenet::python::define_views(module);
}

namespace cachenet::python {
namespace {

/// The interpreter is never ended, so its objects may outlast everything else.
void start_interpreter() {
    PyConfig config;
    PyConfig_InitPythonConfig(&config);
    // The order of a set of strings must be the same in every process.
    config.use_hash_seed = 1;
    config.hash_seed = 0;
    config.install_signal_handlers = 0;
    config.write_bytecode = 0;
    config.parse_argv = 0;
    // Python finds its own library from the path of its program.
    PyConfig_SetBytesString(&config, &config.program_name, CACHENET_PYTHON_PROGRAM);
    const PyStatus status = Py_InitializeFromConfig(&config);
    PyConfig_Clear(&config);
    if (PyStatus_Exception(status) != 0) {
        throw std::runtime_error(std::string("Python does not start: ") +
                                 (status.err_msg != nullptr ? status.err_msg : "it has exited"));
    }
    py::module_::import("_cachenet_views");
    PyEval_SaveThread();
}

template <class T>
plugin::detail::Recipe recipe_of(plugin::detail::Kind kind, py::handle type) {
    return {kind, [type] { return std::make_unique<T>(type); }, true};
}

plugin::detail::Recipe recipe_of(const std::string& base, py::handle type) {
    using plugin::detail::Kind;
    if (base == "Policy") return recipe_of<Policy>(Kind::policy, type);
    if (base == "Admission") return recipe_of<Admission>(Kind::admission, type);
    if (base == "OnPath") return recipe_of<OnPath>(Kind::on_path, type);
    return recipe_of<Node>(Kind::node, type);
}

}  // namespace
}  // namespace cachenet::python

extern "C" [[gnu::visibility("default")]] int cachenet_plugin_version() {
    return cachenet::plugin::interface_version;
}

/// Runs a Python file, and registers its classes. `own_path` is that of this library.
extern "C" [[gnu::visibility("default")]] void cachenet_load_python(
    cachenet::plugin::Registry& registry, const char* file, const char* own_path) {
    using namespace cachenet::python;
    if (Py_IsInitialized() == 0) start_interpreter();
    const std::filesystem::path package_folder =
        (std::filesystem::path(own_path).parent_path() / CACHENET_PACKAGE_FOLDER)
            .lexically_normal();
    {
        // The package of this very installation comes first. An error in importing it cannot be
        // described by the package.
        const Call call;
        try {
            py::module_::import("sys").attr("path").attr("insert")(0, package_folder.string());
            loader();
        } catch (const py::error_already_set& error) {
            throw std::runtime_error(error.what());
        }
    }
    in_python([&] {
        for (const py::handle row : loader().attr("load")(py::bytes(file))) {
            auto [name, base, type] = row.cast<std::tuple<std::string, std::string, py::object>>();
            registry.add_recipe(name, recipe_of(base, type.release()));
        }
    });
}
