#include "strategy/placement/demand_table.hpp"

#include "workload/object_choice.hpp"
#include "workload/top_objects.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {

DemandTable::DemandTable(const RunSpec& spec, std::vector<NodeId> requesters, double depth)
    : columns_(requesters.size()), column_of_(spec.network.size(), no_node) {
    for (NodeId column = 0; column < columns_; ++column) column_of_[requesters[column]] = column;
    const auto count = static_cast<std::uint64_t>(std::min(depth, 1e15));
    if (spec.workload.trace) {
        add_trace(spec, count);
        return;
    }
    for (const NodeId node : requesters) add_synthetic(spec, node, count);
}

void DemandTable::add_synthetic(const RunSpec& spec, NodeId node, std::uint64_t depth) {
    const Demand& demand = spec.workload.demands[node];
    const ObjectChoice choice(spec.workload, node, spec.seed);
    const std::vector<ObjectClass>& classes = demand.mix->classes();
    for (std::size_t number = 0; number < classes.size(); ++number) {
        const ObjectClass& one = classes[number];
        for (std::uint64_t rank = 1; rank <= std::min(depth, one.law().objects()); ++rank) {
            const ObjectId object = object_in(number, number_of(choice.at_start(rank)));
            row_of({object, one.size_of(object)})[column_of_[node]] =
                static_cast<float>(demand.rate * one.share * one.law().probability(rank));
        }
    }
}

void DemandTable::add_trace(const RunSpec& spec, std::uint64_t depth) {
    const TopObjects top =
        top_objects_of(spec.workload, spec.network.requesters(), spec.seed, {.amount = depth});
    for (std::uint64_t rank = 0; const auto entry = top(rank); ++rank) row_of(*entry);
    MessageBuffer requests;
    for (TraceStream trace(spec.workload); !trace.at_end(); requests.clear()) {
        trace.read(4096, requests);
        for (const Message& request : requests.view()) {
            if (request.kind == Message::request && rows_.find(request.object) != nullptr)
                ++row_of(request.entry())[column_of_[request.node]];
        }
    }
}

float* DemandTable::row_of(Entry entry) {
    constexpr std::size_t most_cells = 300'000'000;
    const std::uint32_t* row = rows_.find(entry.object);
    if (row == nullptr) {
        // An object also costs about ten cells beside its rates, and a bit for each node.
        if (objects_.size() * (columns_ + 10 + column_of_.size() / 32) > most_cells) {
            throw Refusal("strategy.name",
                          "\"optimal-static\" would have to weigh too many objects at too many "
                          "nodes; use fewer or smaller caches");
        }
        row = &rows_.insert(entry.object, static_cast<std::uint32_t>(objects_.size()));
        objects_.push_back(entry);
        rates_.resize(rates_.size() + columns_);
    }
    return &rates_[*row * columns_];
}

}  // namespace cachenet
