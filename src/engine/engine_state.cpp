// An engine's state as the parts of a checkpoint, and what it has counted.

#include "engine/engine.hpp"

namespace cachenet {

void Engine::add_process_parts(Task& task, std::vector<Checkpoint::Part>& parts) {
    const auto joined = part_names_.joined.find(task.number);
    std::vector<std::span<const EntityId>> groups{task.planned.entities};
    if (joined != part_names_.joined.end())
        groups.assign(joined->second.processes.begin(), joined->second.processes.end());
    std::vector<Serializer> serializers = task.process->serializers(groups);
    auto next = serializers.begin();
    for (const std::span<const EntityId> group : groups) {
        const auto serialize = [own = std::move(*next++), group, &task](Archive& archive) {
            own(archive);
            std::vector<Source*> sources;
            for (const EntityId entity : group) {
                const auto source =
                    std::ranges::lower_bound(task.sources, entity, {}, &OwnSource::entity);
                if (source != task.sources.end() && source->entity == entity)
                    sources.push_back(source->source.get());
            }
            if (archive.length(sources.size()) != sources.size())
                throw Error("the saved state has another shape");
            for (Source* source : sources) archive(*source);
        };
        parts.push_back({Checkpoint::Kind::process, group.front(), serialize});
    }
    if (joined == part_names_.joined.end()) return;
    for (const std::uint32_t number : joined->second.connections) {
        parts.push_back({Checkpoint::Kind::connection, number, [&task](Archive& archive) {
                             Mailbox inner;
                             archive(inner);
                             if (!inner.arrived.empty()) task.process->adopt(inner.arrived.view());
                         }});
    }
}

std::vector<Checkpoint::Part> Engine::parts() {
    std::vector<Checkpoint::Part> all;
    all.reserve(tasks_.size() + part_names_.inputs.size() + 1);
    for (Task& task : tasks_) add_process_parts(task, all);
    // Several without delay may share a mailbox. Between two runs they are empty.
    for (const auto& [number, channel] : part_names_.inputs) {
        all.push_back(
            {Checkpoint::Kind::connection, number,
             [box = exchange_->by_channel()[channel]](Archive& archive) { archive(*box); }});
    }
    return all;
}

void Engine::gather_tallies() {
    Tally& total = workers_.front().tally;
    together(ranks_, [&] {
        for (Worker& worker : std::span(workers_).subspan(1))
            total.merge(std::exchange(worker.tally, model_.tally()));
    });
    reduce(ranks_, total, [&] { return model_.tally(); });
    if (ranks_.rank() != 0) total = model_.tally();
}

void Engine::save(Checkpoint& checkpoint) {
    // A tally has a row for each node, so one from each thread would outgrow the caches.
    gather_tallies();
    std::vector<Checkpoint::Part> all = parts();
    if (ranks_.rank() == 0) {
        all.push_back({Checkpoint::Kind::tally, 0,
                       [this](Archive& archive) { archive(workers_.front().tally); }});
    }
    checkpoint.write_state(ranks_, window_ends_.front(), all);
}

void Engine::restore(Checkpoint& checkpoint, const Checkpoint::Upgrade& upgrade) {
    std::int64_t is_new = checkpoint.has_state() ? 0 : 1;
    ranks_.minimum({&is_new, 1});
    if (is_new == 1) return;
    const auto add_tally = [&](Archive& archive) {
        Tally earlier = model_.tally();
        archive(earlier);
        workers_.front().tally.merge(earlier);
    };
    const std::optional<Time> time = checkpoint.read_state(ranks_, parts(), add_tally, upgrade);
    std::fill(window_ends_.begin(), window_ends_.end(), time.value_or(Time{0}));
    for (Task& task : tasks_) refresh_sources(task);
}

}  // namespace cachenet
