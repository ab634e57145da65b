#pragma once

#include "cache/index.hpp"
#include "driver/roster.hpp"
#include "driver/timed/any_node.hpp"
#include "driver/timed/wiring.hpp"

namespace cachenet::timed {

class Forwarder;

/// The timed driver: the logical process that runs some forwarders, event by event.
///
/// Events at one time go by forwarder, then by where they come from, then by the order of sending.
/// So a forwarder does the same whether its neighbours are in its process or in another.
class EventLoop final : public LogicalProcess {
public:
    /// `nodes` has one for each seat. The origin of a tree, which comes last, has neither.
    EventLoop(const Roster& roster, const Wiring& wiring, std::span<const EntityId> entities,
              std::vector<std::unique_ptr<AnyNode>> nodes);
    ~EventLoop() override;

    void advance(const Window& window) override;
    Pending pending() const override;
    void report(Tally& tally) override;
    void serialize(Archive& archive) override;

    // For the forwarders.
    const Wiring& wiring() const { return wiring_; }
    const Window& window() const { return *window_; }
    Recorder& recorder() { return recorder_; }
    Forwarder& forwarder(EntityId entity) { return *forwarders_[member_of(entity)]; }

    /// The messages of the packet have the time at which it arrives.
    void send(ArcId arc, Track track, Messages packet);
    /// Gives a forwarder of this process a message at that message's time.
    void schedule(EntityId entity, const Message& message, bool is_background = false) {
        push({member_of(entity), itself, is_background}, {&message, 1});
    }

private:
    /// Where an event comes from: the forwarder itself, its users, other processes, and then its
    /// links.
    enum Inlet : std::uint32_t { itself, users, outside, links };

    struct Address {
        std::uint32_t member;
        std::uint32_t inlet;
        bool is_background;
    };

    struct Event {
        Message message;
        std::uint32_t member;
        std::uint32_t inlet;
        std::uint64_t number : 63;
        bool is_background : 1;

        bool operator>(const Event& other) const;
    };

    std::uint32_t member_of(EntityId entity) const {
        return forwarders_.size() == 1 ? 0 : *members_.find(ObjectId{entity});
    }
    static std::uint32_t inlet_of(Port port, Track track) {
        return links + tracks * port + static_cast<std::uint32_t>(track);
    }
    Address address_of(const Message& head) const;
    void push(Address address, Messages packet);
    void handle_first_event();

    const Wiring& wiring_;
    Recorder recorder_;
    Index<std::uint32_t> members_;  // From entities to forwarders.
    std::vector<std::unique_ptr<Forwarder>> forwarders_;
    std::vector<Event> events_;  // A heap.
    std::uint64_t events_made_ = 0;
    std::uint64_t background_events_ = 0;
    std::vector<MessageBuffer> bundles_;  // The contents of those among the events.
    std::vector<std::uint32_t> unused_bundles_;
    const Window* window_ = nullptr;
};

}  // namespace cachenet::timed
