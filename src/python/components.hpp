#pragma once

#include "python/instance.hpp"

/// Each class here passes the calls of one interface on to a Python class.
namespace cachenet::python {

template <class Interface>
class Component : public Interface {
public:
    void declare(plugin::Keys& keys) final { instance_.declare(keys); }
    void serialize(plugin::Archive& archive) final { instance_.serialize(archive); }

protected:
    Component(py::handle type, std::vector<const char*> methods)
        : instance_(type, std::move(methods)) {}

    /// Calls a method that returns nothing, if the class has it.
    template <class... Arguments>
    void tell(std::size_t method, Arguments&... arguments) const {
        if (instance_.has(method)) in_python([&] { instance_.call(method, passed(arguments)...); });
    }
    /// Calls a method that returns a flag, which is true if the class lacks the method.
    template <class... Arguments>
    bool ask(std::size_t method, Arguments&... arguments) const {
        return !instance_.has(method) ||
               in_python([&] { return instance_.call_for_flag(method, passed(arguments)...); });
    }

    /// Python gets a copy of a value, and borrows an interface.
    template <class T>
    static auto passed(T& argument) {
        if constexpr (std::is_abstract_v<T>) {
            return Borrowed<T>(argument);
        } else {
            return argument;
        }
    }

    Instance instance_;  // NOLINT(readability-identifier-naming)
};

class Policy final : public Component<plugin::Policy> {
public:
    explicit Policy(py::handle type)
        : Component(type, {"on_request", "on_hit", "admits", "victim", "on_insert", "on_remove"}) {}

    bool gives_order() const override { return instance_.attribute<bool>("gives_order"); }

    void on_request(plugin::Cache& cache, const plugin::Access& access) override {
        tell(request, cache, access);
    }
    void on_hit(plugin::Cache& cache, const plugin::Access& access) override {
        tell(hit, cache, access);
    }
    bool admits(plugin::Cache& cache, const plugin::Access& access) override {
        return ask(admission, cache, access);
    }
    plugin::Object victim(plugin::Cache& cache, const plugin::Access& newcomer) override {
        if (!instance_.has(eviction)) return plugin::Policy::victim(cache, newcomer);
        return in_python([&] {
            const py::object named = instance_.call(eviction, passed(cache), newcomer);
            try {
                return named.cast<plugin::Object>();
            } catch (const py::cast_error&) {
                instance_.refuse(eviction, "the id of a cached object", named);
            }
        });
    }
    void on_insert(plugin::Cache& cache, const plugin::Access& access) override {
        tell(insertion, cache, access);
    }
    void on_remove(plugin::Cache& cache, plugin::Object object) override {
        tell(removal, cache, object);
    }

private:
    enum Method : std::size_t { request, hit, admission, eviction, insertion, removal };
};

class Admission final : public Component<plugin::Admission> {
public:
    explicit Admission(py::handle type) : Component(type, {"on_hit", "admits"}) {}

    void on_hit(const plugin::Access& access) override { tell(hit, access); }
    bool admits(const plugin::Miss& miss, plugin::Random& random) override {
        return ask(admission, miss, random);
    }

private:
    enum Method : std::size_t { hit, admission };
};

class OnPath final : public Component<plugin::OnPath> {
public:
    explicit OnPath(py::handle type) : Component(type, {"admits"}) {}

    bool needs_server() const override { return instance_.attribute<bool>("needs_server"); }
    bool admits(const plugin::Delivery& delivery) const override { return ask(0, delivery); }
};

class Node final : public Component<plugin::Node> {
public:
    explicit Node(py::handle type)
        : Component(type, {"on_request", "on_response", "on_update", "on_control"}) {}

    bool asks_peers() const override { return instance_.attribute<bool>("asks_peers"); }
    bool sends_messages() const override { return instance_.attribute<bool>("sends_messages"); }
    std::vector<std::string> counters() const override {
        return instance_.attribute<std::vector<std::string>>("counters");
    }

    plugin::Decision on_request(plugin::Context& here, plugin::Request& request) override {
        if (!instance_.has(arrival)) return plugin::Node::on_request(here, request);
        return in_python([&] {
            const py::object copy = py::cast(request, py::return_value_policy::copy);
            const py::object decision = instance_.call(arrival, passed(here), copy);
            request.tag = copy.cast<const plugin::Request&>().tag;
            try {
                const auto [action, peer] =
                    decision.cast<std::pair<std::uint8_t, plugin::NodeId>>();
                return plugin::Decision{static_cast<plugin::Decision::Action>(action), peer};
            } catch (const py::cast_error&) {
                instance_.refuse(arrival, "a cachenet.Decision", decision);
            }
        });
    }
    bool on_response(plugin::Context& here, const plugin::Request& request,
                     const plugin::Response& response) override {
        return ask(answer, here, request, response);
    }
    bool on_update(plugin::Context& here, const plugin::Update& update) override {
        return ask(change, here, update);
    }
    void on_control(plugin::Context& here, const plugin::Message& message,
                    plugin::NodeId sender) override {
        if (!instance_.has(control)) return;
        in_python([&] {
            const py::object value =
                message.type == pickled_type
                    ? py::module_::import("pickle").attr("loads")(py::bytes(message.body))
                    : py::module_::import("cachenet").attr("Start")();
            instance_.call(control, passed(here), value, sender);
        });
    }

private:
    enum Method : std::size_t { arrival, answer, change, control };
};

}  // namespace cachenet::python
