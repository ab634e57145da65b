#pragma once

#include "node/strategy.hpp"
#include "strategy/vip/virtual_plane.hpp"

namespace cachenet::vip {

/// The series of the virtual plane are counted in these units.
inline constexpr double penalty_unit = 1e-6;
inline constexpr std::uint64_t max_slots = 10'000'000;

struct Options {
    Time slot{};
    std::uint64_t window = 0;

    void declare(Keys& keys) {
        keys.time(slot, {"strategy.slot", "'1 s'", "The time step of VIP's virtual plane"},
                  std::chrono::microseconds{1}, std::chrono::hours{24 * 365});
        keys.count(window,
                   {"strategy.window", "100", "The slots over which VIP flows are averaged"}, 1,
                   1'000'000'000);
    }
};

/// This tells a neighbour that the sender's count of an object has changed.
struct NewCount {
    static constexpr Kind kind = 1;

    ObjectId object;
    Vips vips;
};

/// VIPs for an object flow to the neighbour.
struct Flow {
    static constexpr Kind kind = 2;

    ObjectId object;
    Vips vips;
};

struct TimeToDecide {
    static constexpr Kind kind = 3;
};

struct TimeToClose {
    static constexpr Kind kind = 4;
};

/// A node under VIP: the virtual plane, and the data plane that it drives.
///
/// When a slot closes, the node tells its neighbours the counts that changed. Once theirs must have
/// come, it decides and sends its flows, which arrive before the next close. So every node works
/// from one snapshot, whatever the delays.
class Node : public cachenet::Node {
public:
    Node(const RunSpec& spec, const NodeShard& shard);

    Decision on_request(Context& here, Request& request);
    void on_control(Context& here, Messages messages, Port from);
    void serialize(Archive& archive) { archive(plane_, slot_, window_, sent_.by_port); }

private:
    /// What a closed slot added to the window of a score or, with a port, of a flow.
    struct Contribution {
        std::uint64_t slot;
        Amount amount;
        Port port;
    };

    /// The data plane favours the ports by which most VIPs for an object have left in the window.
    struct SentVips final : PortPreferences {
        std::uint64_t preference(Port port, ObjectId object) const override;
        void prefetch(Messages requests) const override;

        std::vector<Index<Vips>> by_port;
    };

    void decide(Context& here);
    void close(Context& here);
    void slide_window();
    void apply(const Contribution& contribution, int sign);

    const Network& network_;
    Options options_;
    OriginChoice origin_of_;
    std::span<const Neighbour> neighbours_;
    RouteTable::Column routes_;
    VirtualPlane plane_;
    std::uint64_t slot_ = 0;  // The number of the open slot.
    Time longest_delay_{0};
    Backlog<Contribution> window_;
    SentVips sent_;
};

}  // namespace cachenet::vip
