#include "cli/breakdowns.hpp"

#include "cachenet/core/error.hpp"
#include "core/text.hpp"
#include "results/columns.hpp"
#include "results/reading.hpp"

namespace cachenet::cli {
namespace {

/// Adds up the rows of a table that has one for each level.
hdf5::Array summed_over_levels(const hdf5::Array& by_level) {
    const std::size_t width = by_level.shape.back();
    hdf5::Array sums = by_level;
    sums.shape = {width};
    std::visit(
        [&](auto& values) {
            for (std::size_t i = width; i < values.size(); ++i) values[i % width] += values[i];
            values.resize(width);
        },
        sums.values);
    return sums;
}

FigureTable traffic_table(Datasets datasets, const std::string& heading) {
    using enum FigureTable::Form;
    FigureTable table(std::move(datasets));
    table.add("name", text, heading).add("requests", count).add("hits", hidden);
    table.add_ratio("hit_ratio", "hits", "requests", "hits").add("bytes", bytes);
    table.add("hit_bytes", hidden).add_ratio("byte_hit_ratio", "hit_bytes", "bytes", "byte hits");
    return table.add("origin_bytes", bytes).add("mean_latency", seconds, "latency");
}

FigureTable table_of_classes(Datasets classes) {
    for (const char* name : {"hits", "hit_bytes"}) {
        if (classes.contains(name)) classes[name] = summed_over_levels(classes[name]);
    }
    return traffic_table(std::move(classes), "class");
}

FigureTable table_of_nodes(Datasets nodes) {
    using enum FigureTable::Form;
    const std::vector<double> in_bytes = reals_in(nodes, "capacity_in_bytes");
    const auto unit = std::ranges::count(in_bytes, 1) > 0 ? bytes : count;
    FigureTable table(std::move(nodes));
    table.add("name", text, "node").add("capacity", hidden).add("capacity_in_bytes", hidden);
    table.add("requests", count).add("lookups", count).add("hits", hidden);
    table.add_ratio("hit_ratio", "hits", "lookups", "hits").add("expired", count);
    table.add("insertions", count).add("evictions", count).add("bytes_written", bytes, "written");
    return table.add("peak_used", unit, "peak");
}

FigureTable table_of_shards(Datasets shards) {
    using enum FigureTable::Form;
    FigureTable table(std::move(shards));
    table.add("node", text).add("shard", count).add("requests", count).add("bytes", bytes);
    return table.add("peak_rate", bytes, "peak per second");
}

FigureTable table_of_urls(Datasets top) {
    using enum FigureTable::Form;
    FigureTable table(std::move(top));
    table.add("origin_bytes", bytes).add("origin_fetches", count, "fetches");
    for (const char* cause : {"first", "evicted", "not_admitted", "expired", "purged", "passed"})
        table.add(cause, count);
    return table.add("url", text, "URL");
}

}  // namespace

FigureTable breakdown_of(const hdf5::File& results, std::size_t run, const std::string& by) {
    if (by == "class") return table_of_classes(read_group(results, run, "classes"));
    if (by == "requester") return traffic_table(read_group(results, run, "requesters"), by);
    if (by == "node") return table_of_nodes(read_group(results, run, "nodes"));
    if (by == "shard") return table_of_shards(read_group(results, run, "shards"));
    if (by == "url") return table_of_urls(read_group(results, run, "top"));
    throw InputError(fmt::format("--by: expected {}, found {}",
                                 alternatives({"class", "requester", "node", "shard", "url"}),
                                 excerpt(by)));
}

std::string what_breakdown_needs(const std::string& by) {
    if (by == "class") return "a traffic mix, named rules or workload.classes";
    if (by == "shard") return "cache.shards, and with many of those output.shards = true";
    return by == "url" ? "output.top" : "a simulation by this version";
}

}  // namespace cachenet::cli
