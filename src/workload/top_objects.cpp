#include "workload/top_objects.hpp"

#include <algorithm>

#include "cache/index.hpp"
#include "workload/object_choice.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {
namespace {

struct Candidate {
    Entry entry;
    double requests = 0;
};

/// The number of requests for each object. An object keeps the size of its first request.
class RequestCounts {
public:
    std::size_t size() const { return candidates_.size(); }
    const std::vector<Candidate>& candidates() const { return candidates_; }

    void add(Entry entry, double requests) {
        std::uint32_t& number = numbers_[entry.object];
        if (number == 0) {
            candidates_.push_back({entry});
            number = static_cast<std::uint32_t>(candidates_.size());
        }
        candidates_[number - 1].requests += requests;
    }

private:
    Index<std::uint32_t> numbers_;
    std::vector<Candidate> candidates_;
};

/// Sorts the candidates, and keeps those that fit in `capacity` and the first that does not.
void keep_best(std::vector<Candidate>& all, Capacity capacity, Bytes largest = largest_object) {
    std::erase_if(all, [=](const Candidate& one) {
        return one.entry.size > largest || capacity.weight(one.entry.size) > capacity.amount;
    });
    std::sort(all.begin(), all.end(), [](const Candidate& a, const Candidate& b) {
        return std::tie(b.requests, a.entry.object) < std::tie(a.requests, b.entry.object);
    });
    std::size_t kept = 0;
    for (Wide used = 0; kept < all.size() && used <= capacity.amount; ++kept) {
        used += capacity.weight(all[kept].entry.size);
    }
    all.resize(kept);
}

TopObjects listed(std::vector<Candidate> best) {
    best.shrink_to_fit();
    return [list = std::make_shared<std::vector<Candidate>>(std::move(best))](std::uint64_t rank) {
        return rank < list->size() ? std::optional((*list)[rank].entry) : std::nullopt;
    };
}

/// Counts the objects whose hash is from `first` to `last`, and lowers `last` if they are too many.
RequestCounts count_range(const Workload& workload, std::span<const NodeId> nodes,
                          std::uint64_t first, std::uint64_t& last, std::size_t most_counted) {
    const auto in_range = [&](ObjectId object) {
        return scramble(number_of(object)) - first <= last - first;
    };
    RequestCounts counts;
    MessageBuffer requests;
    for (TraceStream trace(workload); !trace.at_end(); requests.clear()) {
        trace.read(4096, requests);
        for (const Message& request : requests.view()) {
            if (request.kind != Message::request || !in_range(request.object)) continue;
            if (!std::binary_search(nodes.begin(), nodes.end(), request.node)) continue;
            counts.add(request.entry(), 1);
        }
        while (counts.size() > most_counted) {
            last = first + (last - first) / 2;
            const RequestCounts all = std::exchange(counts, {});
            for (const Candidate& one : all.candidates()) {
                if (in_range(one.entry.object)) counts.add(one.entry, one.requests);
            }
        }
    }
    return counts;
}

TopObjects top_of_trace(const Workload& workload, std::span<const NodeId> nodes, Capacity capacity,
                        Eligible eligible, std::size_t most_counted) {
    constexpr std::uint64_t last_hash = ~std::uint64_t{0};
    std::vector<Candidate> best;
    for (std::uint64_t first = 0, last = last_hash;; first = std::exchange(last, last_hash) + 1) {
        const RequestCounts counts = count_range(workload, nodes, first, last, most_counted);
        best.insert(best.end(), counts.candidates().begin(), counts.candidates().end());
        std::erase_if(best, [&](const Candidate& one) {
            return !eligible.classes.has(class_of(one.entry.object));
        });
        keep_best(best, capacity, eligible.largest);
        if (last == last_hash) return listed(std::move(best));
    }
}

/// Each node contributes only as many objects as the cache holds, to avoid a sum over the
/// catalogue.
TopObjects top_of_several_rankings(const Workload& workload, std::span<const NodeId> nodes,
                                   Seed seed, Capacity capacity) {
    RequestCounts counts;
    for (const NodeId node : nodes) {
        const Demand& demand = workload.demands[node];
        const ObjectClass& all = demand.mix->classes().front();
        const Popularity& law = all.law();
        const ObjectChoice choice(workload, node, seed);
        const std::uint64_t ranks = std::min(
            law.objects(), (all.sizes ? 4 : 1) * (capacity.amount / capacity.weight(all.size)));
        for (std::uint64_t rank = 1; rank <= ranks; ++rank) {
            counts.add({choice.at_start(rank), all.size_of(choice.at_start(rank))},
                       demand.rate * law.probability(rank));
        }
    }
    std::vector<Candidate> best = counts.candidates();
    keep_best(best, capacity);
    return listed(std::move(best));
}

/// Takes the next object from whichever class has the most popular one left.
TopObjects top_of_mix(const Mix& mix, Eligible eligible, Capacity capacity) {
    const std::vector<ObjectClass>& classes = mix.classes();
    std::vector<std::uint64_t> taken(classes.size());
    std::vector<Candidate> best;
    for (Wide used = 0; used <= capacity.amount; used += capacity.weight(best.back().entry.size)) {
        Candidate next;
        for (std::size_t i = 0; i < classes.size(); ++i) {
            const ObjectClass& one = classes[i];
            const bool fits = eligible.classes.has(i) &&
                              (one.sizes || (one.size <= eligible.largest &&
                                             capacity.weight(one.size) <= capacity.amount));
            if (!fits || taken[i] == one.law().objects()) continue;
            const double requests = one.share * one.law().probability(taken[i] + 1);
            const ObjectId object = object_in(i, taken[i] + 1);
            if (requests > next.requests) next = {{object, one.size_of(object)}, requests};
        }
        if (next.requests == 0) break;
        ++taken[class_of(next.entry.object)];
        best.push_back(next);
    }
    return listed(std::move(best));
}

}  // namespace

TopObjects top_objects_of(const Workload& workload, std::span<const NodeId> nodes, Seed seed,
                          Capacity capacity, Eligible eligible, std::size_t most_counted) {
    if (workload.trace) return top_of_trace(workload, nodes, capacity, eligible, most_counted);
    if (!workload.class_names.empty() && !nodes.empty()) {
        return top_of_mix(*workload.demands[nodes.front()].mix, eligible, capacity);
    }
    if (nodes.empty() || workload.one_size.value_or(0) > eligible.largest) return listed({});
    const std::shared_ptr<const Mix> mix = workload.demands[nodes.front()].mix;
    std::uint64_t objects = 0;
    for (const NodeId node : nodes) {
        const Demand& demand = workload.demands[node];
        if (demand.has_own_ranking() && nodes.size() > 1) {
            return top_of_several_rankings(workload, nodes, seed, capacity);
        }
        objects = std::max(objects, demand.mix->classes().front().law().objects());
    }
    if (capacity.weight(workload.one_size.value_or(1)) > capacity.amount) return listed({});
    return [=, choice = ObjectChoice(workload, nodes.front(), seed)](std::uint64_t rank) {
        if (rank >= objects) return std::optional<Entry>{};
        const ObjectId object = choice.at_start(rank + 1);
        return std::optional(Entry{object, mix->classes().front().size_of(object)});
    };
}

}  // namespace cachenet
