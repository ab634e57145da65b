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
    add("hit_bytes", &Traffic::hit_bytes);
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

void add_shards(const Tally& tally, const Network& network, Datasets& out) {
    std::vector<std::string> nodes;
    std::vector<std::uint64_t> numbers;
    for (NodeId node = 0; node < network.size(); ++node) {
        for (std::uint32_t row = tally.first_shards[node]; row < tally.first_shards[node + 1];
             ++row) {
            nodes.push_back(network.name_of(node));
            numbers.push_back(row - tally.first_shards[node] + 1);
        }
    }
    std::vector<Tally::Served> sums;
    std::vector<double> peaks;
    for (const Series<Tally::Served>& series : tally.shard_series) {
        Tally::Served& sum = sums.emplace_back();
        Wide most = 0;
        for (const Tally::Served& step : series.in_steps_of(tally.series)) {
            sum += step;
            most = std::max(most, step.bytes);
        }
        peaks.push_back(static_cast<double>(most) / in_seconds(tally.series.interval()));
    }
    out["shards/node"] = columns::list(std::move(nodes));
    out["shards/shard"] = columns::list(std::move(numbers));
    out["shards/requests"] = columns::column(sums, &Tally::Served::requests);
    out["shards/bytes"] = columns::column(sums, &Tally::Served::bytes);
    out["shards/peak_rate"] = columns::list(std::move(peaks));
}

}  // namespace

void add_breakdowns(const Tally& tally, const Legend& legend, Datasets& out) {
    add_requesters(tally, legend.network, out);
    if (!tally.shard_series.empty()) add_shards(tally, legend.network, out);
    if (tally.classes > 0) add_class_series(tally, out);
}

}  // namespace cachenet
