#include "bounds/tree_bounds.hpp"

#include <mutex>

#include <fmt/format.h>

#include "bounds/relaxations.hpp"
#include "bounds/schedules.hpp"
#include "core/parallel.hpp"

namespace cachenet {
namespace {

/// The numbers of the requests that come to one cache, in order.
using Stream = std::vector<std::uint32_t>;

/// Returns a capacity in whose unit all caches of the run count. Objects of one size are counted.
Capacity common_unit(const RunSpec& spec) {
    if (spec.workload.one_size) return {};
    std::optional<Capacity> unit;
    for (const NodeCache& cache : spec.caches.kinds()) {
        if (cache.capacity.amount == 0 || cache.capacity.is_unlimited()) continue;
        const Capacity own = cache.capacity.in_bytes() ? cache.capacity.of(0) : Capacity{};
        if (unit.value_or(own) != own) {
            throw Refusal("cache.capacity",
                          "a bound pools the caches, so all must count objects, or all bytes with "
                          "the same overhead and block");
        }
        unit = own;
    }
    return unit.value_or(Capacity{});
}

std::uint64_t capacity_in_common_unit(const RunSpec& spec, NodeId node) {
    const Capacity capacity = spec.caches[node].capacity;
    return spec.workload.one_size && !capacity.is_unlimited()
               ? capacity.amount / capacity.weight(*spec.workload.one_size)
               : capacity.amount;
}

Stream merged(std::span<const Stream* const> streams) {
    Stream all;
    for (const Stream* some : streams) all.insert(all.end(), some->begin(), some->end());
    if (streams.size() > 1) std::ranges::sort(all);
    return all;
}

/// Bounds either the hits or the bytes that hit, at single caches.
class CacheBounds {
public:
    struct Result {
        double upper = 0;
        double served = 0;
        Stream missed;
    };

    CacheBounds(const RunSpec& spec, const RequestList& list, bool of_bytes, bool uses_flow)
        : spec_(spec), list_(list), unit_(common_unit(spec)), of_bytes_(of_bytes) {
        const bool is_proportional =
            of_bytes ? unit_.in_bytes() && unit_.padding == Padding{} && !list.do_sizes_change()
                     : !unit_.in_bytes();
        method_ = is_proportional ? Method::belady : uses_flow ? Method::foo : Method::pfoo;
    }

    std::string upper_method() const {
        return method_ == Method::belady ? "Belady" : method_ == Method::foo ? "FOO" : "PFOO-L";
    }
    std::string lower_method() const {
        if (method_ == Method::pfoo) return "PFOO-U";
        return upper_method() + (method_ == Method::foo || of_bytes_ ? ", rounded" : "");
    }

    /// Bounds what a subtree with the capacity `pooled` serves of all its requests. Then schedules
    /// its top cache for the requests that have `arrived` there.
    Result at(NodeId node, const Stream& all, std::uint64_t pooled, const Stream& arrived,
              const std::function<void(double)>& progress) const {
        const std::uint64_t capacity = capacity_in_common_unit(spec_, node);
        std::vector<Interval> intervals = intervals_in(all, nullptr);
        Relaxation relaxation = relax(intervals, pooled);
        Result result{
            .upper = method_ == Method::pfoo ? pfoo_l(intervals, all, pooled) : relaxation.value,
            .missed = {}};
        if (capacity != pooled || arrived.size() != all.size() || list_.do_sizes_change()) {
            intervals = {};
            intervals = intervals_in(arrived, &spec_.caches[node].resized);
            relaxation = relax(intervals, capacity);
        }
        const std::vector<bool> is_kept = method_ == Method::pfoo
                                              ? schedule_in_segments(intervals, capacity, progress)
                                              : round_relaxation(intervals, relaxation, capacity);
        std::vector<bool> hits(arrived.size());
        for (std::size_t i = 0; i < intervals.size(); ++i) {
            hits[intervals[i].end] = is_kept[i];
            if (is_kept[i]) result.served += intervals[i].value;
        }
        for (std::size_t i = 0; i < arrived.size(); ++i) {
            if (!hits[i]) result.missed.push_back(arrived[i]);
        }
        return result;
    }

private:
    enum class Method : std::uint8_t { belady, foo, pfoo };

    /// Returns the intervals that end in a measured request. Where an object's size changes, a
    /// schedule under the rule `resized` takes the worst case, and an upper bound, with null, the
    /// best.
    std::vector<Interval> intervals_in(const Stream& stream, const ResizeRule* resized) const {
        std::vector<Interval> intervals;
        intervals.reserve(stream.size());
        Index<std::uint32_t> after_last;
        for (std::uint32_t time = 0; time < stream.size(); ++time) {
            const RequestList::Request& request = list_.requests()[stream[time]];
            const std::uint32_t after =
                std::exchange(after_last[ObjectId{request.object}], time + 1);
            const auto [least, most] = list_.sizes_of(request);
            if (after == 0 || !request.is_measured ||
                (resized != nullptr && resized->replaces(least, request.size)))
                continue;
            intervals.push_back({.start = after - 1,
                                 .end = time,
                                 .weight = unit_.weight(resized != nullptr ? most : least),
                                 .value = of_bytes_ ? static_cast<double>(request.size) : 1});
        }
        return intervals;
    }

    Relaxation relax(Intervals intervals, std::uint64_t capacity) const {
        if (method_ == Method::pfoo) return {};
        if (method_ == Method::belady) return relax_by_belady(intervals, capacity);
        return relax_by_flow(
            intervals, [=](std::uint32_t /*start*/, std::uint32_t /*end*/) { return capacity; });
    }

    /// An average over a long warm-up too would lend the measured time the room of the warm-up.
    double pfoo_l(Intervals intervals, const Stream& stream, std::uint64_t capacity) const {
        const auto is_measured = [&](std::uint32_t i) { return list_.requests()[i].is_measured; };
        const auto warmup =
            static_cast<std::uint32_t>(std::ranges::find_if(stream, is_measured) - stream.begin());
        const double over_all = bound_by_average_capacity(intervals, capacity, 0);
        return warmup == 0
                   ? over_all
                   : std::min(over_all, bound_by_average_capacity(intervals, capacity, warmup));
    }

    const RunSpec& spec_;
    const RequestList& list_;
    Capacity unit_;
    bool of_bytes_;
    Method method_;
};

/// Goes up a tree level by level, for the hits and the bytes at the same time.
class TreeWalk {
public:
    TreeWalk(const RunSpec& spec, const RequestList& list, bool uses_flow)
        : spec_(spec), requests_(spec.network.size()), pooled_(spec.network.size()) {
        for (std::uint32_t i = 0; i < list.requests().size(); ++i)
            requests_[list.requests()[i].node].push_back(i);
        // With one size, the bytes follow from the hits.
        for (int of_bytes = 0; of_bytes <= (spec.workload.one_size ? 0 : 1); ++of_bytes)
            measures_.push_back({{spec, list, of_bytes == 1, uses_flow}, requests_, {}});
        all_work_ = static_cast<double>(list.requests().size() * measures_.size()) *
                    spec.network.tree_levels();
    }

    TreeBounds run(int threads, const std::function<void(double)>& progress) {
        const Network& network = spec_.network;
        for (NodeId first = 0, end = 0; first < network.size(); first = end) {
            for (; end < network.size() && network.level_of(end) == network.level_of(first); ++end)
                gather(end);
            bound_level(first, end, threads, progress);
        }
        // What the first levels serve is part of what more levels do.
        for (Measure& measure : measures_) {
            std::vector<double>& upper = measure.bounds.upper;
            for (std::size_t level = upper.size() - 1; level > 0; --level)
                upper[level - 1] = std::min(upper[level - 1], upper[level]);
        }
        TreeBounds bounds{measures_.front().bounds, measures_.back().bounds};
        for (std::vector<double>* side : {&bounds.hit_bytes.lower, &bounds.hit_bytes.upper}) {
            for (double& one : *side)
                one *= static_cast<double>(spec_.workload.one_size.value_or(1));
        }
        return bounds;
    }

private:
    struct Measure {
        CacheBounds caches;
        std::vector<Stream> unserved;  // By node: what arrives there, and then what it has missed.
        LevelBounds bounds;
    };

    /// Gives a node the capacities and the requests of its children.
    void gather(NodeId node) {
        pooled_[node] = capacity_in_common_unit(spec_, node);
        std::vector<NodeId> children;
        for (const Neighbour neighbour : spec_.network.neighbours(node)) {
            if (neighbour.node > node) continue;
            children.push_back(neighbour.node);
            pooled_[node] = add_amounts(pooled_[node], pooled_[neighbour.node]);
        }
        const auto take_from_children = [&](std::vector<Stream>& streams) {
            std::vector<const Stream*> parts{&streams[node]};
            for (const NodeId child : children) parts.push_back(&streams[child]);
            streams[node] = merged(parts);
            for (const NodeId child : children) streams[child] = Stream();
        };
        take_from_children(requests_);
        for (Measure& measure : measures_) take_from_children(measure.unserved);
    }

    void bound_level(NodeId first, NodeId end, int threads,
                     const std::function<void(double)>& progress) {
        const std::size_t nodes = end - first;
        std::vector<CacheBounds::Result> results(nodes * measures_.size());
        for_each_in_parallel(results.size(), threads, [&](std::size_t task, int /*worker*/) {
            const NodeId node = first + task % nodes;
            const Measure& measure = measures_[task / nodes];
            double reported = 0;
            const auto report = [&](double share) {
                const std::lock_guard lock(mutex_);
                work_done_ += (share - std::exchange(reported, share)) *
                              static_cast<double>(requests_[node].size());
                progress(work_done_ / std::max(all_work_, 1.0));
            };
            results[task] = measure.caches.at(node, requests_[node], pooled_[node],
                                              measure.unserved[node], report);
            report(1);
        });
        for (std::size_t task = 0; task < results.size(); ++task) {
            Measure& measure = measures_[task / nodes];
            LevelBounds& bounds = measure.bounds;
            if (task % nodes == 0) {
                bounds.upper.push_back(0);
                bounds.lower.push_back(bounds.lower.empty() ? 0 : bounds.lower.back());
                bounds.lower_methods.push_back(measure.caches.lower_method());
                bounds.upper_method = measure.caches.upper_method();
            }
            bounds.upper.back() += results[task].upper;
            bounds.lower.back() += results[task].served;
            measure.unserved[first + task % nodes] = std::move(results[task].missed);
        }
    }

    const RunSpec& spec_;
    std::vector<Stream> requests_;  // By node: all requests of its subtree.
    std::vector<std::uint64_t> pooled_;
    std::vector<Measure> measures_;
    std::mutex mutex_;
    double all_work_ = 0;
    double work_done_ = 0;
};

}  // namespace

void check_boundable(const RunSpec& spec) {
    const auto refuse = [](const char* key, std::string_view what) {
        throw Refusal(key, fmt::format("there is no bound for {}", what));
    };
    const Workload& workload = spec.workload;
    if (!spec.network.is_tree()) refuse("topology.origin", "a graph, only for a tree");
    if (spec.timed) refuse("run.timing", "timed links; set it to \"instant\"");
    if (spec.http && spec.expires(*spec.http)) {
        const bool are_origins =
            workload.traits.has_ttls || std::ranges::min(spec.http->ttls) != never;
        refuse(are_origins ? "workload.ttl" : "cache.ttl",
               "copies that expire; with cache.ttl = \"forever\", the upper bound still holds");
    }
    if (!spec.outages.empty()) refuse("outage", "outages");
    if (workload.updates &&
        (workload.updates->trace || spec.update_delivery == UpdateDelivery::purge))
        refuse(workload.updates->trace ? "workload.update_trace" : "workload.update_delivery",
               "purges that are not in the trace of the requests");
    if (workload.traits.has_slices) refuse("workload.slice", "requests of several slices");
    if (workload.has_unsent_bytes)
        refuse("cache.ranges", "ranges of objects that are cached whole");
    if (workload.has_automatic_warmup)
        throw Refusal("run.warmup", "only a run can choose it; give a number or a time");
    common_unit(spec);
}

TreeBounds bounds_of_tree(const RunSpec& spec, const RequestList& list, bool uses_flow, int threads,
                          const std::function<void(double)>& progress) {
    return TreeWalk(spec, list, uses_flow).run(threads, progress);
}

}  // namespace cachenet
