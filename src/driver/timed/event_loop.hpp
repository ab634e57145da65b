#pragma once

#include "cache/index.hpp"
#include "driver/process_setup.hpp"
#include "driver/timed/event_queue.hpp"
#include "driver/timed/wiring.hpp"

namespace cachenet::timed {

class Forwarder;

/// What a forwarder will read to decide on a request.
struct Lookups {
    const Storage* storage = nullptr;
    const PortPreferences* preferences = nullptr;

    void prefetch(Messages requests) const {
        storage->prefetch(requests);
        if (preferences != nullptr) preferences->prefetch(requests);
    }
    void probe(Messages requests) const {
        for (const Message& request : requests) storage->probe(request.object);
    }
};

/// The timed driver: the logical process that runs some forwarders, event by event.
///
/// Events at one time go by forwarder, then by where they come from, then by the order of sending.
/// So a forwarder does the same whether its neighbours are in its process or in another.
class EventLoop final : public LogicalProcess {
public:
    /// `nodes` has one for each of the setup's nodes. The origin of a tree, which comes last among
    /// the entities, has none.
    EventLoop(const ProcessSetup& setup, const Wiring& wiring, std::span<const EntityId> entities,
              std::vector<AnyNode> nodes);
    ~EventLoop() override;

    void advance(const Window& window) override;
    Pending pending() const override;
    void report(Tally& tally) override;
    void serialize(Archive& archive) override;
    std::vector<Serializer> serializers(std::span<const std::span<const EntityId>> groups) override;
    void adopt(Messages messages) override;

    // The functions below are for the forwarders.
    const Wiring& wiring() const { return wiring_; }
    const Window& window() const { return *window_; }
    Recorder& recorder() { return recorder_; }
    Forwarder& forwarder(EntityId entity) { return *forwarders_[member_of(entity)]; }

    /// Where the packets go that are sent over an arc.
    struct Destination {
        static constexpr std::uint32_t elsewhere = ~std::uint32_t{0};

        std::uint32_t member;  ///< The receiver's position in this process, or `elsewhere`.
        Port port;
        std::array<ChannelId, tracks> channels;
    };
    Destination destination_of(ArcId arc) const;

    /// Sends a packet, whose messages must have the time at which it arrives.
    void send(const Destination& to, Track track, const Message& packet) {
        if (to.member == Destination::elsewhere) {
            MessageBuffer& outbox = window_->outbox(to.channels[static_cast<std::size_t>(track)]);
            outbox.push(packet);
            return fetch_ahead(&outbox.view().back() + 4);
        }
        events_.push({packet, to.member, inlet_of(to.port, track), events_made_++, false});
        if (packet.kind == Interest::kind) announce(to.member, packet);
    }
    void send_bundle(const Destination& to, Track track, Messages packet);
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

    using Packets = std::vector<std::pair<Address, std::vector<Message>>>;

    /// A request that will soon be looked up.
    struct Hint {
        const Lookups* lookups;
        Message request;
    };

    bool is_member(EntityId entity) const {
        return entity - first_ < consecutive_ || members_.find(ObjectId{entity}) != nullptr;
    }
    std::uint32_t member_of(EntityId entity) const {
        return entity - first_ < consecutive_ ? entity - first_ : *members_.find(ObjectId{entity});
    }
    static std::uint32_t inlet_of(Port port, Track track) {
        return links + tracks * port + static_cast<std::uint32_t>(track);
    }
    Address address_of(const Message& head) const;
    void push(Address address, Messages packet);
    void handle_first_event();
    /// Gives the only forwarder's fast path the first messages, if they suit it. Returns how many.
    std::size_t take_plain_run(Messages messages);
    /// Empties the queue, and returns its packets in the order in which they are due.
    Packets take_packets();
    /// Lists the state of some forwarders and the packets that wait for them. A packet's address is
    /// a position in `members`.
    void serialize_group(Archive& archive, std::span<const std::uint32_t> members,
                         Packets& packets);
    /// Prefetches for what comes after the present burst of the batch.
    void prefetch(Messages far, Messages near) const;
    void announce(std::uint32_t member, const Message& interest);

    const Wiring& wiring_;
    Recorder recorder_;
    bool has_fast_path_ = false;
    Index<std::uint32_t> members_;  // This maps an entity to its position in `forwarders_`.
    EntityId first_;
    std::uint32_t consecutive_ = 0;  // How many entities follow the first without a gap.
    std::vector<std::unique_ptr<Forwarder>> forwarders_;
    std::vector<Lookups> lookups_;  // There is one for each forwarder.
    EventQueue events_;
    Buffer<Hint> far_hints_;
    Buffer<Hint> near_hints_;
    std::uint64_t events_made_ = 0;
    std::uint64_t background_events_ = 0;
    std::vector<MessageBuffer> bundles_;  // The contents of the Bundles that are among the events.
    std::vector<std::uint32_t> unused_bundles_;
    const Window* window_ = nullptr;
};

}  // namespace cachenet::timed
