#pragma once

#include <functional>

#include "cache/index.hpp"
#include "strategy/timed/wiring.hpp"

namespace cachenet::timed {

class Station;

/// The process that runs some stations, event by event.
///
/// Events at one time go by station, then by where they come from, then by the order of sending. So
/// a station does the same whether its neighbours are in its district or in another.
class District final : public LogicalProcess {
public:
    using Maker = std::function<std::unique_ptr<Station>(District&, EntityId)>;

    District(const Wiring& wiring, std::span<const EntityId> entities, const Maker& make);
    ~District() override;

    void advance(const Window& turn) override;
    Pending pending() const override;
    void report(Tally& tally) override;

    void serialize(Archive& archive) override;

    // For the stations.
    const Wiring& wiring() const { return wiring_; }
    const Window& turn() const { return *turn_; }
    Time now() const { return now_; }
    /// `message` has its address, and the time at which it arrives.
    void send(const Message& message, Messages contents = {});
    /// Gives a station its own message back at that message's time.
    void remind(EntityId entity, const Message& message, bool is_chore = false);

private:
    /// Where an event comes from: the station itself, its users, other processes, and then its
    /// links.
    enum Inlet : std::uint32_t { itself, users, outside, links };

    struct Event {
        Message message;
        std::uint32_t member;
        std::uint32_t inlet;
        std::uint64_t number : 63;
        bool is_chore : 1;

        bool operator>(const Event& other) const;
    };

    void push(EntityId entity, std::uint32_t inlet, const Message& message, bool is_chore);
    void accept(const Message& message, Messages contents);
    /// Takes in the first message, and its contents if it is a parcel. Returns the rest.
    Messages accept_first(Messages batch);

    const Wiring& wiring_;
    Index<std::uint32_t> members_;  // From entities to stations.
    std::vector<std::unique_ptr<Station>> stations_;
    std::vector<Event> events_;  // A heap.
    std::uint64_t events_made_ = 0;
    std::uint64_t chores_ = 0;
    const Window* turn_ = nullptr;
    Time now_{0};
};

}  // namespace cachenet::timed
