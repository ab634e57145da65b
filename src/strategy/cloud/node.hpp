#pragma once

#include "node/strategy.hpp"
#include "strategy/cloud/cloud.hpp"

namespace cachenet::cloud {

/// A cloud in the course of a run. Its members share it.
struct Shared {
    Shared(const RunSpec& spec, const PeerRoutes& routes, std::uint32_t group);

    /// Cycles and outages take effect before the first message at or after their time.
    void catch_up(Time now) {
        if (now >= std::min(cycle_end, next_change())) pass_time(now);
    }

    void serialize(Archive& archive) { archive(cloud, beacon_loads, cycle_end, changes_made); }

    const Options& options;
    std::span<const NodeId> nodes;  ///< The node of each member.
    Cloud cloud;
    std::vector<std::uint64_t> beacon_loads;
    Time cycle_end;
    std::vector<NodeChange> changes;  ///< These include nodes outside the cloud.
    std::uint64_t changes_made = 0;

private:
    Time next_change() const {
        return changes_made < changes.size() ? changes[changes_made].time : never;
    }
    void pass_time(Time now);
};

/// A member of a cloud. On a miss it asks the document's beacon point, which refers it to the
/// nearest holder or to the origin; or, under beacon placement, serves or fetches the document.
class Node : public cachenet::Node {
public:
    enum class Stage : std::uint8_t {
        from_users,
        from_failed_member,
        at_beacon,
        referred,
        at_holder
    };

    struct Header {
        Stage stage;
        Member asker;
        Member holder;
    };

    static constexpr bool cooperates = true;

    /// `shared` is null for a node that is in no cloud.
    Node(const RunSpec& spec, NodeId node, std::shared_ptr<Shared> shared, Member member);

    Decision on_request(Context& here, Request& request, Header& header);
    void on_response(Context& here, const Request& request, const Response& response);
    /// The first member hears of updates for all.
    void on_update(Context& here, Update update);
    void on_control(Context& here, Messages messages, Port from);

    void serialize(Archive& archive) {
        if (shared_ && member_ == 0) archive(*shared_);
    }

private:
    Decision serve_users(Context& here, Request& request, Header& header);
    Decision answer_lookup(Request& request, Header& header);
    Decision go_to_holder(Header& header) const;
    void report(Recorder& recorder) const;
    bool is_origin_of(ObjectId document) const {
        return network_.origins()[origin_of_(document)] == id;
    }

    const Network& network_;
    OriginChoice origin_of_;
    std::shared_ptr<Shared> shared_;
    Member member_;
};

}  // namespace cachenet::cloud
