#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "cachenet/plugin.hpp"

/// The library that runs Python plugins. To the rest of cachenet it is a plugin itself.
namespace cachenet::python {

namespace py = pybind11;

/// One call from cachenet into Python. It holds the interpreter's lock.
class Call {
public:
    Call() : outer_(std::exchange(present_, ++calls_)) {}
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;
    ~Call() { present_ = outer_; }

    /// Returns the number of this thread's innermost call.
    static std::uint64_t present() { return present_; }

private:
    // The interpreter's lock guards `calls_`.
    // NOLINTBEGIN(readability-identifier-naming)
    static inline std::uint64_t calls_ = 0;
    static inline thread_local std::uint64_t present_ = 0;
    // NOLINTEND(readability-identifier-naming)

    py::gil_scoped_acquire lock_;
    std::uint64_t outer_;
};

/// A reference that Python may use only during the call that has passed it. Python can keep it for
/// longer, and then gets an exception instead of a crash.
template <class T>
class Borrowed {
public:
    explicit Borrowed(T& target) : target_(&target), call_(Call::present()) {}

    T& operator*() const {
        if (call_ == Call::present()) return *target_;
        throw py::value_error("this object is valid only during the call that has passed it");
    }

private:
    T* target_;
    std::uint64_t call_;
};

/// Python has None for the origin.
inline std::optional<plugin::NodeId> unless_origin(plugin::NodeId node) {
    return node == plugin::origin ? std::nullopt : std::optional(node);
}

/// The type of a plugin::Message whose body is a pickle.
inline constexpr const char* pickled_type = "pickle";

/// Defines the classes of the objects that plugins are given. tools/cachenet/_plugin_views.py has
/// their type hints.
void define_views(py::module_& module);

}  // namespace cachenet::python
