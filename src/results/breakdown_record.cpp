#include "results/columns.hpp"
#include "results/run_record.hpp"

namespace cachenet {
namespace {

using Traffic = Tally::Traffic;

void add_requesters(const Tally& tally, const Network& network, Datasets& out) {
    const auto add = [&](const std::string& name, const auto& get) {
        out["requesters/" + name] = columns::column(network.requesters(), [&](NodeId node) {
            return std::invoke(get, tally.by_requester[node]);
        });
    };
    out["requesters/name"] =
        columns::column(network.requesters(), [&](NodeId node) { return network.name_of(node); });
    add("requests", &Traffic::requests);
    add("hits", &Traffic::hits);
    add("bytes", &Traffic::bytes);
    add("origin_bytes", &Traffic::origin_bytes);
    add("mean_latency", [](const Traffic& traffic) {
        return columns::ratio(traffic.delay, traffic.requests - traffic.failed) / 1e9;
    });
}

void add_class_series(const Tally& tally, Datasets& out) {
    std::vector<Wide> origin_bytes;
    std::vector<Traffic> steps;
    for (const Series<Traffic>& series : tally.class_series) {
        Traffic all;
        for (const Traffic& step : series.steps()) all += step;
        origin_bytes.push_back(all.origin_bytes);
        if (!tally.has_class_series) continue;
        const std::vector<Traffic> row = series.in_steps_of(tally.series);
        steps.insert(steps.end(), row.begin(), row.end());
    }
    out["classes/origin_bytes"] = columns::list(origin_bytes);
    if (!tally.has_class_series) return;
    const std::vector<std::uint64_t> shape{tally.classes, tally.series.steps().size()};
    const auto add = [&](const std::string& name, auto member) {
        out["class_series/" + name] = {shape, columns::column(steps, member).values};
    };
    add("requests", &Traffic::requests);
    add("hits", &Traffic::hits);
    add("bytes", &Traffic::bytes);
    add("origin_bytes", &Traffic::origin_bytes);
}

}  // namespace

void add_breakdowns(const Tally& tally, const Legend& legend, Datasets& out) {
    add_requesters(tally, legend.network, out);
    if (tally.classes > 0) add_class_series(tally, out);
}

}  // namespace cachenet
