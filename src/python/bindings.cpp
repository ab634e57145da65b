#include "python/bindings.hpp"

namespace cachenet::python {
namespace {

/// Turns a member function of `T` into one of Borrowed<T>.
template <class T, class Result, class Owner, class... Arguments>
auto through(Result (Owner::*function)(Arguments...)) {
    return [=](const Borrowed<T>& self, Arguments... all) { return (*self.*function)(all...); };
}
template <class T, class Result, class Owner, class... Arguments>
auto through(Result (Owner::*function)(Arguments...) const) {
    return [=](const Borrowed<T>& self, Arguments... all) { return (*self.*function)(all...); };
}

template <class T>
py::class_<Borrowed<T>> class_with_random(py::module_& module, const char* name) {
    return py::class_<Borrowed<T>>(module, name)
        .def("random", through<T>(&T::random))
        .def("random_below", through<T>(&T::random_below));
}

plugin::Message pickled(const py::object& value) {
    return {pickled_type, py::module_::import("pickle").attr("dumps")(value).cast<std::string>()};
}

void define_policy_views(py::module_& module) {
    using plugin::Access;
    using plugin::Cache;
    py::class_<Access>(module, "Access")
        .def_readonly("object", &Access::object)
        .def_readonly("bytes", &Access::bytes)
        .def_readonly("seconds", &Access::seconds);
    py::class_<plugin::Miss, Access>(module, "Miss").def_readonly("victim", &plugin::Miss::victim);
    class_with_random<plugin::Random>(module, "Random");
    class_with_random<Cache>(module, "Cache")
        .def_property_readonly("capacity", through<Cache>(&Cache::capacity))
        .def_property_readonly("counts_bytes", through<Cache>(&Cache::counts_bytes))
        .def_property_readonly("size", through<Cache>(&Cache::size))
        .def("holds", through<Cache>(&Cache::holds))
        .def("top", through<Cache>(&Cache::top))
        .def("bottom", through<Cache>(&Cache::bottom))
        .def("above", through<Cache>(&Cache::above))
        .def("below", through<Cache>(&Cache::below))
        .def("move_to_top", through<Cache>(&Cache::move_to_top))
        .def("move_to_bottom", through<Cache>(&Cache::move_to_bottom))
        .def("move_above", through<Cache>(&Cache::move_above));
}

void define_network(py::module_& module) {
    using Network = const plugin::Network;
    py::class_<Borrowed<Network>>(module, "Network")
        .def_property_readonly("size", through<Network>(&Network::size))
        .def("name", through<Network>(&Network::name))
        .def("neighbours", through<Network>(&Network::neighbours))
        .def("delay", through<Network>(&Network::delay))
        .def("level", through<Network>(&Network::level))
        .def("has_users", through<Network>(&Network::has_users))
        .def("capacity", through<Network>(&Network::capacity))
        .def("counts_bytes", through<Network>(&Network::counts_bytes))
        .def("hops_to_origin", through<Network>(&Network::hops_to_origin))
        .def("next_hop",
             [](const Borrowed<Network>& self, plugin::NodeId node, plugin::Object object) {
                 return unless_origin((*self).next_hop(node, object));
             });
}

void define_delivery(py::module_& module) {
    using Delivery = const plugin::Delivery;
    using Self = const Borrowed<Delivery>&;
    py::class_<Borrowed<Delivery>>(module, "Delivery")
        .def_property_readonly("object", [](Self self) { return (*self).object; })
        .def_property_readonly("bytes", [](Self self) { return (*self).bytes; })
        .def_property_readonly("node", [](Self self) { return (*self).node; })
        .def_property_readonly("server", [](Self self) { return unless_origin((*self).server()); })
        .def_property_readonly("caches_below_server",
                               through<Delivery>(&Delivery::caches_below_server))
        .def_property_readonly("chance", through<Delivery>(&Delivery::chance))
        .def_property_readonly("network", [](Self self) { return Borrowed((*self).network()); });
}

void define_node_views(py::module_& module) {
    using plugin::Context;
    using plugin::Request;
    using plugin::Response;
    using Self = const Borrowed<Context>&;
    py::class_<Request>(module, "Request")
        .def_readonly("object", &Request::object)
        .def_readonly("bytes", &Request::bytes)
        .def_readonly("is_local", &Request::is_local)
        .def_readonly("is_from_peer", &Request::is_from_peer)
        .def_readonly("is_referred_back", &Request::is_referred_back)
        .def_readwrite("tag", &Request::tag);
    py::class_<Response>(module, "Response")
        .def_property_readonly("server",
                               [](const Response& self) { return unless_origin(self.server); })
        .def_readonly("caches_below_server", &Response::caches_below_server);
    py::class_<plugin::Update>(module, "Update")
        .def_readonly("object", &plugin::Update::object)
        .def_readonly("is_purge", &plugin::Update::is_purge);
    class_with_random<Context>(module, "Context")
        .def_property_readonly("node", through<Context>(&Context::node))
        .def_property_readonly("now", through<Context>(&Context::now))
        .def_property_readonly("network", [](Self self) { return Borrowed((*self).network()); })
        .def("look_up", through<Context>(&Context::look_up))
        .def("holds", through<Context>(&Context::holds))
        .def("contents", through<Context>(&Context::contents))
        .def("discard", through<Context>(&Context::discard))
        .def("count", through<Context>(&Context::count), py::arg("counter"), py::arg("amount") = 1)
        .def(
            "set_timer",
            [](Self self, double seconds, const py::object& message) {
                (*self).set_timer(seconds, pickled(message));
            },
            py::arg("seconds"), py::arg("message") = py::none())
        .def("send", [](Self self, plugin::NodeId neighbour, const py::object& message) {
            (*self).send(neighbour, pickled(message));
        });
}

}  // namespace

void define_views(py::module_& module) {
    define_policy_views(module);
    define_network(module);
    define_delivery(module);
    define_node_views(module);
}

}  // namespace cachenet::python
