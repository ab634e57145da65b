#pragma once

#include <map>
#include <random>

#include "cachenet/core/error.hpp"
#include "core/hash.hpp"
#include "engine/model.hpp"

namespace cachenet::test {

/// Sites on a random graph that pass tokens on, each by a digest of all that it has received. One
/// message out of order changes the digests. Channels without delay only lead to higher entities.
class RelayModel final : public Model {
public:
    static constexpr std::uint32_t entities = 9;

    RelayModel(std::uint64_t seed, Time window, std::optional<EntityId> failing = {})
        : window_(window), failing_(failing), exits_(entities) {
        std::mt19937_64 random(seed);
        for (EntityId entity = 0; entity < entities; ++entity) layout_.add({1});
        std::map<std::pair<EntityId, EntityId>, Time> arcs;
        for (EntityId arc = 0; arc < 3 * entities; ++arc) {
            const EntityId from = arc % entities;
            const EntityId to = (from + 1 + random() % (entities - 1)) % entities;
            arcs[{from, to}] = Time{from < to && random() % 2 == 0 ? 0 : 100 * (1 + random() % 9)};
        }
        for (const auto& [ends, delay] : arcs) {
            exits_[ends.first].push_back(layout_.connect(ends.first, ends.second, delay));
        }
    }

    const Layout& layout() const override { return layout_; }
    std::unique_ptr<Source> source(EntityId /*entity*/) const override { return nullptr; }
    Tally tally() const override { return {{}, {}}; }
    Time window() const override { return window_; }
    std::unique_ptr<LogicalProcess> process(std::span<const EntityId> process) const override {
        return std::make_unique<Relay>(*this, process.front());
    }

    /// The digests that one queue of events gives.
    std::vector<std::uint64_t> in_sequence() const {
        std::vector<std::uint64_t> digests(entities);
        // By time, then entity, so that what arrives without delay is in before it is due.
        std::multimap<std::tuple<Time, EntityId, std::int64_t>, Message> events;
        for (EntityId entity = 0; entity < entities; ++entity) {
            for (int i = 0; i < starts; ++i) events.insert({{start(i).time, entity, -1}, start(i)});
        }
        for (; !events.empty(); events.erase(events.begin())) {
            const EntityId entity = std::get<EntityId>(events.begin()->first);
            relay(entity, digests[entity], events.begin()->second,
                  [&](ChannelId channel, const Message& token) {
                      events.insert({{token.time, layout_.channels[channel].to, channel}, token});
                  });
        }
        return digests;
    }

private:
    static constexpr int starts = 20;

    /// The last comes after a long idle time.
    static Message start(int number) {
        return make_request(Time{number + 1 == starts ? 1'000'000'000'000 : 300 * number},
                            {ObjectId{1}, 25}, 0, true);
    }

    void relay(EntityId entity, std::uint64_t& digest, Message token, const auto& send) const {
        if (entity == failing_ && token.time > Time{3000})
            throw InputError("the entity has failed");
        digest = scramble(digest + number_of(token.object) + token.time.count());
        if (--token.size == 0) return;
        const ChannelId channel = exits_[entity][digest % exits_[entity].size()];
        token.time += layout_.channels[channel].delay;
        token.object = ObjectId{digest};
        send(channel, token);
    }

    class Relay final : public LogicalProcess {
    public:
        Relay(const RelayModel& model, EntityId entity) : model_(model), entity_(entity) {}

        void advance(const Window& window) override {
            const auto handle = [&](const Message& token) {
                model_.relay(entity_, digest_, token, [&](ChannelId channel, const Message& next) {
                    window.outbox(channel).push(next);
                });
            };
            for (const Message& token : window.batch) {
                while (pending().next <= token.time) handle(start(started_++));
                handle(token);
            }
            while (pending().next < window.until) handle(start(started_++));
        }

        Pending pending() const override {
            return {.next = started_ < starts ? start(started_).time : never};
        }
        void serialize(Archive& /*archive*/) override { throw Error("a relay is not kept"); }

        void report(Tally& tally) override {
            tally.extra("digests", {entities})[entity_] = digest_;
        }

    private:
        const RelayModel& model_;
        EntityId entity_;
        int started_ = 0;
        std::uint64_t digest_ = 0;
    };

    Time window_;
    std::optional<EntityId> failing_;
    Layout layout_;
    std::vector<std::vector<ChannelId>> exits_;
};

}  // namespace cachenet::test
