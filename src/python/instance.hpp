#pragma once

#include "python/bindings.hpp"

namespace cachenet::python {

/// Returns cachenet._plugin_loader, which is the part of this library that is written in Python.
py::module_ loader();

/// Returns `work()` within a Call. A Python exception becomes a std::runtime_error whose message is
/// its traceback.
auto in_python(const auto& work) {
    const Call call;
    try {
        return work();
    } catch (const py::error_already_set& error) {
        const py::object trace = error.trace() ? error.trace() : py::none();
        throw std::runtime_error(
            loader().attr("describe")(error.value(), trace).cast<std::string>());
    }
}

/// An instance of a plugin's Python class.
class Instance {
public:
    /// `names` lists the methods, which are then called by their positions in it.
    Instance(py::handle type, std::vector<const char*> names);
    Instance(const Instance&) = delete;
    Instance& operator=(const Instance&) = delete;
    ~Instance();

    /// Sets the keys as attributes, and only then calls `__init__`, which can so use them.
    void declare(plugin::Keys& keys);
    void serialize(plugin::Archive& archive);

    /// Whether the class overrides a method. Calls of the others are spared.
    bool has(std::size_t method) const { return static_cast<bool>(methods_[method]); }
    /// The caller must be `in_python`.
    py::object call(std::size_t method, auto... arguments) const {
        return methods_[method](std::move(arguments)...);
    }
    /// Returns the truth of what a method has returned. None is refused, as it mostly means that a
    /// `return` is missing.
    bool call_for_flag(std::size_t method, auto... arguments) const {
        const py::object result = call(method, std::move(arguments)...);
        if (result.is_none()) refuse(method, "True or False", result);
        return py::bool_(result);
    }
    [[noreturn]] void refuse(std::size_t method, const char* expected,
                             const py::object& found) const;

    template <class T>
    T attribute(const char* name) const {
        return in_python([&] { return loader().attr("declaration")(self_, name).cast<T>(); });
    }

private:
    void bind_methods();

    std::vector<const char*> names_;
    py::object self_;
    std::vector<py::object> methods_;
};

}  // namespace cachenet::python
