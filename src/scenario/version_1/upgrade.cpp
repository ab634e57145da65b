#include "scenario/upgrade.hpp"

#include "engine/plan.hpp"
#include "scenario/version_1/converter.hpp"

namespace cachenet {
namespace version_1 {

void Converter::tally(Archive& out) {
    struct Served {
        U64 requests;
        Wide bytes;
    };
    struct Queue {
        Wide busy;
        U64 peak;
    };
    write(out, old_.list<Served>());
    old_.pass<std::vector<U64>>(out);
    write(out, old_.list<Served>());
    old_.pass<std::vector<Wide>, std::vector<U64>, Wide, Wide, U64, Wide, Wide>(out);
    old_.pass<Time, U64, std::vector<std::array<U64, 2>>>(out);  // The series,
    old_.one<std::array<U64, 3>>();                              // and the step that it was at.
    old_.pass<std::vector<std::array<U64, 5>>, std::vector<Wide>, std::vector<TierCounts>>(out);
    write(out, old_.list<Queue>());
    write(out, old_.list<Queue>());
    old_.pass<std::vector<U64>, Tally::Span, std::map<std::string, Tally::Extra>>(out);
}

void Converter::process(std::span<const EntityId> entities, Archive& out) {
    const EntityId first = entities.front();
    const std::string name =
        first < spec_.network.size() ? "" : model_.layout().entities[first].name;
    if (name == "trace" || name == "updates") {
        old_.pass<U64>(out);
    } else if (name == "planner") {
        planner(out);
    } else if (spec_.timed) {
        district(entities, out);
    } else if (strategy_ == "big") {
        big_node(model_.seat_of(first), out);
    } else if (strategy_ == "cloud") {
        cloud(entities, out);
    } else {
        Draft nodes;
        for (const EntityId entity : entities)
            independent_node(model_.seat_of(entity), nodes.out()).write_to(out);
        nodes.write_to(out);
        out.length(0);  // Neither timers nor peers.
    }

    for (U64 sources = out.length(old_.one<U64>()); sources > 0; --sources) {
        old_.pass<U64, U64, U64>(out);
        if (spec_.workload.stored) write(out, old_.backlog<std::array<U64, 4>>());
    }
}

}  // namespace version_1

Checkpoint::Upgrade upgrade_from_version_1(const RunSpec& spec, const NetworkModel& model) {
    // That release ignored `admit` under `big`.
    const auto selects = [](const NodeCache& cache) { return cache.admitted != ClassSet{}; };
    if (spec.strategy.name == "big" && std::any_of(spec.caches.begin(), spec.caches.end(), selects))
        return {};

    // Few runs need it, so it is made at the first call.
    const auto processes = std::make_shared<std::map<EntityId, std::vector<EntityId>>>();
    return [&spec, &model, processes](Checkpoint::Kind kind, std::uint32_t number, Archive& old,
                                      Archive& out) {
        version_1::Converter converter(spec, model, old);
        if (kind == Checkpoint::Kind::tally) return converter.tally(out);
        if (kind == Checkpoint::Kind::connection) return converter.mailbox(out);
        if (processes->empty()) {
            for (PlannedProcess& process : Plan(model.layout(), 1, false).processes)
                processes->emplace(process.entities.front(), process.entities);
        }
        converter.process(processes->at(number), out);
    };
}

}  // namespace cachenet
