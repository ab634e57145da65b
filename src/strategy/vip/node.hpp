#pragma once

#include "node/content_store.hpp"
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
        keys.time(slot, {"strategy.slot", "'1 s'", "The step of the virtual plane"},
                  std::chrono::microseconds{1}, std::chrono::hours{24 * 365});
        keys.count(window,
                   {"strategy.window", "100", "The slots over which VIP flows are averaged"}, 1,
                   1'000'000'000);
    }
};

/// To a neighbour: the sender's count of an object has changed.
struct NewCount {
    static constexpr Kind kind = 1;

    ObjectId object;
    Vips vips;
};

/// So many VIPs flow to the neighbour.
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
    static constexpr bool can_be_pipelined = false;
    static constexpr bool can_be_sequential = false;

    Node(const RunSpec& spec, const Seat& seat);

    void start(Context& here) const { here.set_timer(pack(TimeToClose{}, options_.slot), true); }
    Decision on_request(Context& here, Request& request);
    void on_response(Context& here, const Request& request, const Response& /*response*/) {
        store_.offer(here, request, [] { return true; });
    }
    void on_update(Context& here, Entry version) { store_.on_update(here, id_, version); }
    void on_purge(Context& /*here*/, ObjectId object) { store_.discard(object); }
    bool keeps(ObjectId object) const { return store_.cache().holds(object); }
    void discard(ObjectId object) { store_.discard(object); }
    void on_control(Context& here, Messages messages, Port from);
    std::uint64_t preference(Port port, ObjectId object) const;

    void prefetch(Messages requests) const {
        store_.cache().prefetch(requests);
        for (const Message& request : requests) {
            for (const Index<Vips>& sums : flows_) sums.prefetch(request.object);
        }
    }
    Usage& usage() { return store_.cache().usage(); }
    void report(Recorder& recorder) { recorder.holds(id_, store_.cache()); }
    void serialize(Archive& archive) { archive(store_, plane_, slot_, window_, flows_); }

private:
    /// What a closed slot added to the window of a score or, with a port, of a flow.
    struct Contribution {
        std::uint64_t slot;
        Amount amount;
        Port port;
    };

    void decide(Context& here);
    void close(Context& here);
    void slide_window();
    void apply(const Contribution& contribution, int sign);

    const Network& network_;
    Options options_;
    OriginChoice origin_of_;
    NodeId id_;
    std::span<const Neighbour> neighbours_;
    RouteTable::Column routes_;
    ContentStore store_;
    VirtualPlane plane_;
    std::uint64_t slot_ = 0;  // The number of the open one.
    Time longest_delay_{0};
    Backlog<Contribution> window_;
    std::vector<Index<Vips>> flows_;  // By port: summed over the window.
};

}  // namespace cachenet::vip
