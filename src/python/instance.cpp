#include "python/instance.hpp"

namespace cachenet::python {
namespace {

/// Declares one cachenet.Key, and returns its value.
py::object declare_key(plugin::Keys& keys, const std::string& name, py::handle key) {
    const auto kind = key.attr("kind").cast<std::string>();
    const auto help = key.attr("help").cast<std::string>();
    const py::object fallback = key.attr("default");
    if (kind == "flag") {
        auto value = fallback.cast<bool>();
        keys.flag(value, name, help);
        return py::cast(value);
    }
    if (kind == "choice") {
        auto value = fallback.cast<std::string>();
        keys.choice(value, name, help, key.attr("choices").cast<std::vector<std::string>>());
        return py::cast(value);
    }
    if (kind == "count") {
        auto value = fallback.cast<std::uint64_t>();
        keys.count(value, name, help, key.attr("least").cast<std::uint64_t>(),
                   key.attr("most").cast<std::uint64_t>());
        return py::cast(value);
    }
    auto value = fallback.cast<double>();
    if (kind == "seconds") {
        keys.seconds(value, name, help);
    } else {
        keys.real(value, name, help, key.attr("least").cast<double>(),
                  key.attr("most").cast<double>());
    }
    return py::cast(value);
}

}  // namespace

py::module_ loader() {
    return py::module_::import("cachenet._plugin_loader");
}

Instance::Instance(py::handle type, std::vector<const char*> names) : names_(std::move(names)) {
    in_python([&] { self_ = type.attr("__new__")(type); });
}

Instance::~Instance() {
    const PyGILState_STATE before = PyGILState_Ensure();
    methods_.clear();
    Py_XDECREF(self_.release().ptr());
    PyGILState_Release(before);
}

void Instance::declare(plugin::Keys& keys) {
    in_python([&] {
        for (const auto [name, key] : py::dict(loader().attr("keys_of")(self_)))
            self_.attr(name) = declare_key(keys, name.cast<std::string>(), key);
        self_.attr("__init__")();
        bind_methods();
    });
}

void Instance::serialize(plugin::Archive& archive) {
    in_python([&] {
        std::string state;
        if (!archive.is_reading()) state = loader().attr("saved")(self_).cast<std::string>();
        archive(state);
        if (!archive.is_reading()) return;
        self_ = py::module_::import("pickle").attr("loads")(py::bytes(state));
        bind_methods();
    });
}

void Instance::refuse(std::size_t method, const char* expected, const py::object& found) const {
    throw std::invalid_argument(std::string(names_[method]) + " must return " + expected +
                                ", and has returned " + std::string(py::repr(found)));
}

void Instance::bind_methods() {
    methods_.clear();
    for (const char* name : names_) {
        const py::object method = loader().attr("overriding_method")(self_, name);
        methods_.push_back(method.is_none() ? py::object() : method);
    }
}

}  // namespace cachenet::python
