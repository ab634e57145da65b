#pragma once

#include <map>
#include <random>

#include "cachenet/core/error.hpp"
#include "core/hash.hpp"
#include "engine/model.hpp"

namespace cachenet::test {

/// Sites on a random graph that pass tokens on, each by a digest of all that it has received. One
/// message out of order changes the digests. Channels without delay only lead to higher sites.
class RelayModel final : public Model {
public:
    static constexpr std::uint32_t sites = 9;

    RelayModel(std::uint64_t seed, Time window, std::optional<SiteId> failing = {})
        : window_(window), failing_(failing), exits_(sites) {
        std::mt19937_64 random(seed);
        for (SiteId site = 0; site < sites; ++site) layout_.add({"site", 1});
        std::map<std::pair<SiteId, SiteId>, Time> arcs;
        for (SiteId arc = 0; arc < 3 * sites; ++arc) {
            const SiteId from = arc % sites;
            const SiteId to = (from + 1 + random() % (sites - 1)) % sites;
            arcs[{from, to}] = Time{from < to && random() % 2 == 0 ? 0 : 100 * (1 + random() % 9)};
        }
        for (const auto& [ends, delay] : arcs) {
            exits_[ends.first].push_back(layout_.connect(ends.first, ends.second, delay));
        }
    }

    const Layout& layout() const override { return layout_; }
    std::unique_ptr<Source> source(SiteId /*site*/) const override { return nullptr; }
    Tally tally() const override { return {{}, {}}; }
    Time window() const override { return window_; }
    std::unique_ptr<Process> process(std::span<const SiteId> island) const override {
        return std::make_unique<Relay>(*this, island.front());
    }

    /// The digests that one queue of events gives.
    std::vector<std::uint64_t> in_sequence() const {
        std::vector<std::uint64_t> digests(sites);
        // By time, then site, so that what arrives without delay is in before it is due.
        std::multimap<std::tuple<Time, SiteId, std::int64_t>, Message> events;
        for (SiteId site = 0; site < sites; ++site) {
            for (int i = 0; i < starts; ++i) events.insert({{start(i).time, site, -1}, start(i)});
        }
        for (; !events.empty(); events.erase(events.begin())) {
            const SiteId site = std::get<SiteId>(events.begin()->first);
            relay(site, digests[site], events.begin()->second,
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

    void relay(SiteId site, std::uint64_t& digest, Message token, const auto& send) const {
        if (site == failing_ && token.time > Time{3000}) throw InputError("the site has failed");
        digest = scramble(digest + number_of(token.object) + token.time.count());
        if (--token.size == 0) return;
        const ChannelId channel = exits_[site][digest % exits_[site].size()];
        token.time += layout_.channels[channel].delay;
        token.object = ObjectId{digest};
        send(channel, token);
    }

    class Relay final : public Process {
    public:
        Relay(const RelayModel& model, SiteId site) : model_(model), site_(site) {}

        void advance(const Turn& turn) override {
            const auto handle = [&](const Message& token) {
                model_.relay(site_, digest_, token, [&](ChannelId channel, const Message& next) {
                    turn.outbox(channel).push(next);
                });
            };
            for (const Message& token : turn.batch) {
                while (outlook().next <= token.time) handle(start(started_++));
                handle(token);
            }
            while (outlook().next < turn.until) handle(start(started_++));
        }

        Outlook outlook() const override {
            return {.next = started_ < starts ? start(started_).time : never};
        }
        void keep(Archive& /*archive*/) override { throw Error("a relay is not kept"); }

        void report(Tally& tally) override { tally.extra("digests", {sites})[site_] = digest_; }

    private:
        const RelayModel& model_;
        SiteId site_;
        int started_ = 0;
        std::uint64_t digest_ = 0;
    };

    Time window_;
    std::optional<SiteId> failing_;
    Layout layout_;
    std::vector<std::vector<ChannelId>> exits_;
};

}  // namespace cachenet::test
