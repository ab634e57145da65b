#include <set>

#include <fmt/format.h>

#include "core/text.hpp"
#include "scenario/remembered.hpp"
#include "scenario/sections.hpp"
#include "workload/audience.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {
namespace {

/// Reads a number, or a table of numbers by class and by requesting node.
ScaleFactor read_scale_factor(const Value* value, const Network& network,
                              const Workload& workload) {
    const auto number_in = [](const Value& one) { return one.real(1e-6, 1e6); };
    if (value == nullptr) return {};
    if (!value->is_table()) return {.all = number_in(*value)};
    ScaleFactor factor;
    const std::vector<std::string>& classes = workload.class_names;
    for (const Value& member : value->members()) {
        const auto named = std::ranges::find(classes, member.name);
        const std::optional<NodeId> node = network.find(member.name);
        const bool is_node = node && network.has_users(*node);
        if (member.name == "all" && named == classes.end() && !is_node) {
            factor.all = number_in(member);
        } else if (named != classes.end() && !is_node) {
            factor.by_class.resize(classes.size(), 1);
            factor.by_class[named - classes.begin()] = number_in(member);
        } else if (named == classes.end() && is_node) {
            if (!workload.traits.has_nodes)
                value->fail("the trace names no nodes, so a node cannot have a factor of its own");
            factor.by_node.resize(network.size(), 1);
            factor.by_node[*node] = number_in(member);
        } else {
            value->fail(excerpt(member.name) + (is_node ? " is both a class and a node"
                                                        : " is no class, and no requesting node"));
        }
    }
    if (factor.most() > 1e6) value->fail("makes a factor of more than a million");
    return factor;
}

std::shared_ptr<const Audience> audience_of(const Workload& workload) {
    TraceOptions trace = workload.trace.value();
    trace.wants_clients = true;
    trace.decoded.reset();  // That keeps no clients.
    std::set<NodeId> sources;
    for (const TraceFile& file : trace.files) sources.insert(file.node);
    return remembered<Audience>(trace.identity, [&] {
        return Audience(
            std::vector(sources.begin(), sources.end()),
            [&](NodeId node) { return open_as_logged(trace, node, 0); },
            !workload.class_names.empty());
    });
}

}  // namespace

std::vector<Key> growth_keys() {
    return {{"workload.scale", "", "How the demand differs from the trace's", "", "workload.trace"},
            {"workload.scale.users", "",
             "The factor by which the audience grows, for the same catalogue"},
            {"workload.scale.content", "", "Copies of the catalogue, each with the same demand"}};
}

void read_growth(const Settings& settings, const Network& network, Workload& workload,
                 Notes& notes) {
    const Value* const scale = settings.find("workload.scale");
    if (scale == nullptr) return;
    if (!scale->is_table()) scale->expected("a table such as { users = 2 }");
    ReplayOptions& trace = workload.trace.value();
    Growth growth{.users = read_scale_factor(scale->find("users"), network, workload),
                  .content = read_scale_factor(scale->find("content"), network, workload)};
    if (growth.is_none()) return;
    if (settings.find("validate.from"))
        scale->fail("the log's outcomes are those of its own demand; remove this to validate");
    if (settings.find("workload.update_trace") && !growth.content.is_one())
        scale->fail("workload.update_trace would reach only the first copy of the catalogue");
    if (growth.users.most() > 1 && !workload.traits.has_times)
        scale->at("users").fail(
            "more users need the times of the requests, and the trace has none");
    if (!growth.users.is_one()) growth.audience = audience_of(workload);
    if (growth.audience && !growth.audience->has_clients) {
        notes.push_back(fmt::format(
            "{}: tells no clients apart, so workload.scale takes each request for another user's",
            trace.path.string()));
    }
    trace.growth = std::move(growth);
}

}  // namespace cachenet
