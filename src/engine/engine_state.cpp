// An engine's state as the parts of a checkpoint. They are those of the plan that joins nothing,
// and so the same for any ranks and threads.

#include "engine/engine.hpp"

namespace cachenet {

void Engine::add_process_parts(const Plan& apart, std::vector<Checkpoint::Part>& parts) {
    std::vector<const PlannedProcess*> begun_by(model_.layout().entities.size());
    for (const PlannedProcess& process : apart.processes)
        begun_by[process.entities.front()] = &process;
    for (Task& task : tasks_) {
        std::vector<std::span<const EntityId>> groups;
        for (const EntityId entity : task.planned.entities) {
            if (begun_by[entity] != nullptr) groups.emplace_back(begun_by[entity]->entities);
        }
        std::vector<Serializer> serializers = task.process->serializers(groups);
        auto next = serializers.begin();
        for (const std::span<const EntityId> group : groups) {
            std::vector<Source*> sources;
            for (const EntityId entity : group) {
                const auto source =
                    std::partition_point(task.sources.begin(), task.sources.end(),
                                         [=](const auto& one) { return one.entity < entity; });
                if (source != task.sources.end() && source->entity == entity)
                    sources.push_back(source->source.get());
            }
            const auto serialize = [own = std::move(*next++), sources](Archive& archive) {
                own(archive);
                if (archive.length(sources.size()) != sources.size())
                    throw Error("the saved state has another shape");
                for (Source* source : sources) archive(*source);
            };
            parts.push_back({Checkpoint::Kind::process, group.front(), serialize});
        }
    }
}

void Engine::add_connection_parts(const Plan& apart, std::vector<Checkpoint::Part>& parts) {
    const Layout& layout = model_.layout();
    std::vector<LogicalProcess*> process_of(layout.entities.size());
    for (const Task& task : tasks_) {
        for (const EntityId entity : task.planned.entities) process_of[entity] = task.process.get();
    }
    std::vector<bool> is_listed(apart.connections.size());
    for (ChannelId channel = 0; channel < layout.channels.size(); ++channel) {
        const std::uint32_t number = apart.connection_of_channel[channel];
        LogicalProcess* const receiver = process_of[layout.channels[channel].to];
        if (number == Plan::no_connection || receiver == nullptr || is_listed[number]) continue;
        is_listed[number] = true;
        // Several without delay may share a mailbox. Between two runs they are empty.
        Mailbox* const box = exchange_->by_channel()[channel];
        parts.push_back({Checkpoint::Kind::connection, number, [=](Archive& archive) {
                             if (box != nullptr) return archive(*box);
                             Mailbox inner;
                             archive(inner);
                             if (!inner.arrived.empty()) receiver->adopt(inner.arrived.view());
                         }});
    }
}

std::vector<Checkpoint::Part> Engine::parts() {
    const Plan apart = Plan::apart(model_.layout());
    std::vector<Checkpoint::Part> all;
    add_process_parts(apart, all);
    add_connection_parts(apart, all);
    return all;
}

void Engine::save(Checkpoint& checkpoint) {
    std::vector<Checkpoint::Part> all = parts();
    for (Worker& worker : workers_)
        all.push_back(
            {Checkpoint::Kind::tally, 0, [&worker](Archive& archive) { archive(worker.tally); }});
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
