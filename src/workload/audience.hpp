#pragma once

#include <map>

#include "workload/growth.hpp"

namespace cachenet {

/// A whole trace in memory, with a model of what further users of its catalogue would ask for.
///
/// A *visit* is what one client asks of one object at a stretch: usually one request, but also all
/// ranges of a download, or the polls of a playlist. Further users make copies of logged visits.
/// An exact copy would be a sure hit, which a real new user does not have. So each added visit
/// takes its node and its time from one logged visit, its *slot*, and its requests from another
/// that is drawn from the slot's *group*. That keeps the load of each node and hour.
///
/// A group has the long or the short visits of one class, for objects that are in demand about
/// equally long. A draw is among those visits that lie within that time of the slot, so news stay
/// news, and a live stream keeps its time. An object that was visited r times is drawn less than r
/// times as often as one that was visited once, since the log has overrated the objects that it
/// happened to see. The difference goes to objects that it has never seen. Both amounts are the
/// Good-Turing estimates (Good, Biometrika 1953), applied to small counts only (Katz 1987).
class Audience {
public:
    struct Visit {
        Time time;
        Time life = never;        ///< For how long its object is in demand, or `never`.
        std::uint32_t first = 0;  ///< The position in `order` of its first record.
        std::uint32_t length = 0;
        std::uint32_t group = 0;
        NodeId node;
        float weight = 0;  ///< How many of a second audience's visits it stands for.
        /// How many visits its object has. If it is 1, a weight of 1 is for new objects.
        std::uint32_t of_object = 0;
    };

    struct Group {
        std::vector<std::uint32_t> visits{};  ///< In order of time.
        Time reach = never;                   ///< How far from its slot a drawn visit may lie.
        bool keeps_times = false;  ///< Whether a copy is near its original, and not at its slot.
        double mean_weight = 0;
        double most_weight = 0;
        /// How likely a visit of another node is to be drawn, beside one of the slot's own node. It
        /// is 1 if all nodes have one catalogue, and 0 if each has its own.
        double affinity = 1;
        /// A new object that takes the place of another is the k-th such one, or a later one, with
        /// a probability of k to the power of minus this.
        double tail = 1;
    };

    /// Objects that are in demand for at most this long are drawn from within `brief_reach`, and
    /// their copies are moved by at most as much.
    static constexpr Time brief_life = std::chrono::hours{2};
    static constexpr Time brief_reach = brief_life / 4;

    /// `open` opens the files of one of the sources, which are nodes or just `no_node`.
    Audience(std::span<const NodeId> sources,
             const std::function<std::unique_ptr<TraceDecoder>(NodeId)>& open, bool has_classes);

    // A copy's `records_of` would point into the original.
    Audience(const Audience&) = delete;
    Audience(Audience&&) = default;

    TraceTraits traits;
    /// Whether it tells enough clients apart. If not, each request is a visit by a new client.
    bool has_clients = false;
    std::vector<TraceRecord> records;  ///< Source by source, in the order of the files.
    std::map<NodeId, std::span<const TraceRecord>> records_of;  ///< By source.
    std::vector<std::uint32_t> order;  ///< Positions in `records`, visit by visit.
    std::vector<Visit> visits;         ///< In order of time.
    std::vector<Group> groups;

private:
    const TraceRecord& first_record(const Visit& visit) const {
        return records[order[visit.first]];
    }
    void find_visits();
    void find_lives();
    void weigh_visits(bool has_classes);
};

/// Returns the records of one source for a larger or a smaller audience. The audience and the
/// factor must outlive the decoder.
std::unique_ptr<TraceDecoder> open_for_users(const Audience& audience, const ScaleFactor& users,
                                             NodeId source, Seed seed);

}  // namespace cachenet
