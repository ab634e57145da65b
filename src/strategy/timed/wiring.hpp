#pragma once

#include "engine/model.hpp"
#include "protocol/run_spec.hpp"

namespace cachenet::timed {

/// Each arc has up to three channels, since a channel keeps its messages in order and these
/// overtake each other.
enum class Track : std::uint8_t { requests, data, chores };
inline constexpr std::size_t tracks = 3;

/// The kinds of message between stations. Lower kinds are for the station `node`, from outside.
enum Kind : std::uint8_t {
    asks = 16,
    asks_origin,  ///< A request that passes all caches.
    answers,
    /// The next `object` messages are a parcel for the strategy. With `parcel_asks`, one of them is
    /// a request.
    parcel,
    parcel_asks,
    read_ends,  ///< From a station to itself.
    alarm,      ///< Likewise, for its strategy.
};

/// Such a message keeps these in `node`, `from` and `to`.
struct Address {
    static constexpr std::uint32_t limit = 1 << 22;

    ArcId arc = 0;
    std::uint32_t errand = 0;  ///< Its number at the station that asks.
    Track track = Track::requests;

    static Address of(const Message& message) {
        const std::uint64_t bits =
            std::uint64_t{message.node} << 16 | message.from << 8 | message.to;
        return {static_cast<ArcId>(bits >> 24), static_cast<std::uint32_t>(bits >> 2) % limit,
                static_cast<Track>(bits & 3)};
    }

    void write_to(Message& message) const {
        const std::uint64_t bits =
            std::uint64_t{arc} << 24 | errand << 2 | static_cast<std::uint8_t>(track);
        message.node = static_cast<NodeId>(bits >> 16);
        message.from = static_cast<std::uint8_t>(bits >> 8);
        message.to = static_cast<std::uint8_t>(bits);
    }
};

/// The stations of a timed network and the channels between them. A station has its node's number
/// as its entity; the origin of a tree has an entity of its own.
class Wiring {
public:
    struct End {
        EntityId entity;
        std::uint32_t port;  ///< The position of the link among the station's.
    };

    /// Adds the channels, and estimates each station's load.
    Wiring(const RunSpec& spec, Layout& layout, bool with_chores = false);

    bool is_station(EntityId entity) const {
        return entity < network_.size() || entity == tree_origin_;
    }
    NodeId node_of(EntityId entity) const { return entity == tree_origin_ ? no_node : entity; }
    /// By port.
    std::span<const Neighbour> neighbours(EntityId entity) const {
        return entity == tree_origin_ ? below_origin_ : network_.neighbours(entity);
    }
    const End& end_of(ArcId arc) const { return ends_[arc]; }
    ChannelId channel(ArcId arc, Track track) const {
        return channels_[tracks * arc + static_cast<std::size_t>(track)];
    }

    /// A sentence for the user.
    std::string parallelism() const;

private:
    void estimate_loads(const RunSpec& spec, Layout& layout);

    const Network& network_;
    std::optional<EntityId> tree_origin_;
    std::vector<Neighbour> below_origin_;
    std::vector<End> ends_;  // By arc.
    std::vector<ChannelId> channels_;
    Time least_delay_ = never;  // Of those above 0.
    double events_per_window_ = 0;
    bool is_sparse_ = false;
};

/// `the link from "a" to "b"`.
std::string name_of_arc(const Network& network, ArcId arc);
std::string name_of_tier(const Network& network, NodeId node, std::size_t tier);

}  // namespace cachenet::timed
