#include "results/tally.hpp"

#include <numeric>

namespace cachenet {
namespace {

template <class T>
void add_each(std::vector<T>& sums, const std::vector<T>& more) {
    if (sums.size() < more.size()) sums.resize(more.size());
    for (std::size_t i = 0; i < more.size(); ++i) sums[i] += more[i];
}

}  // namespace

Tally::Tally(const Shape& shape)
    : ranks(shape.ranks),
      served(shape.levels + 1),
      by_rank(served.size() * ranks.size()),
      series(shape.interval),
      nodes(shape.nodes),
      link_bytes(2 * shape.links) {}

Wide Tally::record(const Service& service, Messages requests) {
    if (requests.empty()) return 0;
    const bool hit = service.level != Service::origin;
    const std::size_t row = hit ? service.level : served.size() - 1;
    const Wide bytes = bytes_of(requests);
    if (ranks.size() > 0) {
        const RankBins bins = ranks;
        std::uint64_t* const counts = &by_rank[row * bins.size()];
        for (const Message& request : requests) ++counts[bins.of(number_of(request.object))];
    }

    const std::uint64_t count = requests.size();
    served[row].requests += count;
    served[row].bytes += bytes;
    if (by_latency.size() <= service.bin) by_latency.resize(service.bin + 1);
    by_latency[service.bin] += count;
    delay += Wide{count} * static_cast<std::uint64_t>(service.latency.count());
    hops += count * service.hops;
    hops_saved += count * service.hops_saved;
    series.record(requests, hit);
    return bytes;
}

std::span<std::uint64_t> Tally::extra(const std::string& path, std::vector<std::uint64_t> shape) {
    Extra& dataset = extras[path];
    dataset.values.resize(
        std::accumulate(shape.begin(), shape.end(), std::uint64_t{1}, std::multiplies<>{}));
    dataset.shape = std::move(shape);
    return dataset.values;
}

void Tally::merge(const Tally& other) {
    for (std::size_t row = 0; row < served.size(); ++row) {
        served[row].requests += other.served[row].requests;
        served[row].bytes += other.served[row].bytes;
    }
    add_each(by_rank, other.by_rank);
    add_each(by_latency, other.by_latency);
    delay += other.delay;
    hops += other.hops;
    hops_saved += other.hops_saved;
    series.merge(other.series);
    for (std::size_t node = 0; node < nodes.size(); ++node) {
        const NodeCounts& more = other.nodes[node];
        nodes[node].requests += more.requests;
        nodes[node].hits += more.hits;
        nodes[node].insertions += more.insertions;
        nodes[node].evictions += more.evictions;
        nodes[node].peak_used = std::max(nodes[node].peak_used, more.peak_used);
    }
    add_each(link_bytes, other.link_bytes);
    for (const auto& [path, more] : other.extras) {
        extras[path].shape = more.shape;
        add_each(extras[path].values, more.values);
    }
}

}  // namespace cachenet
