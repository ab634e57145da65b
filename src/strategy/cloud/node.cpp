#include "strategy/cloud/node.hpp"

#include "spec/node_cache.hpp"

namespace cachenet::cloud {
namespace {

std::vector<Cloud::Peer> make_peers(const RunSpec& spec, std::span<const NodeId> nodes,
                                    std::span<const PeerRoutes::Way> ways) {
    const auto& options = spec.options<Options>();
    std::vector<Cloud::Peer> peers;
    for (Member member = 0; member < nodes.size(); ++member) {
        const NodeId node = nodes[member];
        // Among equally near members the next in turn comes first, so that no member serves all.
        std::vector<Member> others;
        for (Member step = 1; step < nodes.size(); ++step)
            others.push_back((member + step) % nodes.size());
        const auto from_here = ways.subspan(member * nodes.size());
        std::stable_sort(others.begin(), others.end(), [&](Member a, Member b) {
            return from_here[a].delay < from_here[b].delay;
        });
        const bool will_fail = std::ranges::count(spec.outages, node, &Outage::node) > 0;
        const Capacity capacity = spec.caches[node].capacity;
        peers.push_back(
            {make_cache(spec, node,
                        {.expected = capacity, .most = capacity, .names_victims = true}),
             others, options.capabilities.contains(node) ? options.capabilities.at(node) : 1,
             will_fail, spec.caches[node].resized, capacity.amount});
    }
    return peers;
}

/// A member's cache, whose copies the beacon points have records of.
class MemberStorage final : public ListedCache {
public:
    MemberStorage(Cloud& cloud, Member member)
        : ListedCache(cloud.cache_of(member)), cloud_(cloud), member_(member) {}

    void erase(ObjectId document) override { cloud_.drop(member_, document); }
    void prefetch(Messages messages) const override {
        for (const Message& message : messages) cloud_.prefetch(member_, message);
    }
    bool probe(ObjectId document) const override { return cache_.probe(document); }
    /// The first member's node saves the caches of all.
    void serialize(Archive& /*archive*/) override {}

private:
    Cloud& cloud_;
    Member member_;
};

std::unique_ptr<Storage> storage_of(Shared* shared, Member member) {
    if (shared == nullptr) return std::make_unique<NoStorage>();
    return std::make_unique<MemberStorage>(shared->cloud, member);
}

}  // namespace

Shared::Shared(const RunSpec& spec, const PeerRoutes& routes, std::uint32_t group)
    : options(spec.options<Options>()),
      nodes(routes.groups()[group]),
      cloud(options, make_peers(spec, nodes, routes.ways(group)),
            RandomStream(spec.seed, Purpose::beacons, no_node).at(0)[0],
            spec.workload.has_changes()),
      beacon_loads(nodes.size()),
      cycle_end(options.cycle),
      changes(node_changes_of(spec.outages)) {}

void Shared::pass_time(Time now) {
    while (now >= std::min(cycle_end, next_change())) {
        if (next_change() < cycle_end) {
            const NodeChange& event = changes[changes_made++];
            const Member member = std::ranges::find(nodes, event.node) - nodes.begin();
            if (member < nodes.size())
                event.comes_back ? cloud.recover(member) : cloud.fail(member, event.is_cold);
            continue;
        }
        const std::int64_t cycles = (std::min(now, next_change()) - cycle_end) / options.cycle + 1;
        cloud.end_cycle(static_cast<int>(std::min<std::int64_t>(cycles, 32)));
        cycle_end += cycles * options.cycle;
    }
}

Node::Node(const RunSpec& spec, NodeId node, std::shared_ptr<Shared> shared, Member member)
    : cachenet::Node(node, storage_of(shared.get(), member)),
      network_(spec.network),
      origin_of_(spec.origin_choice()),
      shared_(std::move(shared)),
      member_(member) {}

Decision Node::on_request(Context& here, Request& request, Header& header) {
    // The users of a member that is down may come to a node that is in no cloud.
    if (!shared_) return Decision::fetch(false);
    shared_->catch_up(here.now());
    switch (header.stage) {
        case Stage::at_beacon:
            return answer_lookup(request, header);
        case Stage::referred:
            return go_to_holder(header);
        case Stage::at_holder:
            if (shared_->cloud.look_up(member_, request.access) == Verdict::hit)
                return Decision::serve();
            header = {Stage::referred, header.asker, nobody};  // It has lost its copy meanwhile.
            return Decision::refer_back();
        default:
            return serve_users(here, request, header);
    }
}

Decision Node::serve_users(Context& here, Request& request, Header& header) {
    Cloud& cloud = shared_->cloud;
    const ObjectId document = request.access.object;
    if (is_origin_of(document)) return Decision::fetch(false);
    if (const Member other = cloud.stand_in_for(member_); other != member_) {
        if (other == nobody || header.stage == Stage::from_failed_member)
            return Decision::fetch(false);
        header.stage = Stage::from_failed_member;
        return Decision::ask(shared_->nodes[other], false);
    }
    const Verdict verdict = cloud.request(member_, request.access);
    if (verdict == Verdict::hit) return Decision::serve();

    const Member beacon = cloud.contact(document);
    shared_->beacon_loads[beacon] += here.is_measured() ? 1 : 0;
    const bool only_beacon_stores = cloud.only_beacon_stores(request.access);
    request.is_wanted = verdict == Verdict::wanted && (!only_beacon_stores || beacon == member_);
    header = {Stage::at_beacon, member_, nobody};
    if (beacon != member_) return Decision::ask(shared_->nodes[beacon], true);
    if (!only_beacon_stores) header.holder = cloud.nearest_holder(member_, document);
    return go_to_holder(header);
}

Decision Node::answer_lookup(Request& request, Header& header) {
    Cloud& cloud = shared_->cloud;
    if (shared_->options.placement == Options::Placement::beacon &&
        !is_origin_of(request.access.object)) {
        const Verdict verdict = cloud.look_up(member_, request.access);
        if (verdict == Verdict::hit) return Decision::serve();
        request.is_wanted = verdict == Verdict::wanted;
        if (request.is_wanted) return Decision::fetch(false);
    }
    if (!cloud.only_beacon_stores(request.access))
        header.holder = cloud.nearest_holder(header.asker, request.access.object);
    header.stage = Stage::referred;
    return Decision::refer_back();
}

Decision Node::go_to_holder(Header& header) const {
    if (header.holder == nobody) return Decision::fetch(true);
    header.stage = Stage::at_holder;
    return Decision::ask(shared_->nodes[header.holder], true);
}

void Node::on_response(Context& here, const Request& request, const Response& response) {
    if (!request.is_wanted || !response.is_storable) return;
    shared_->catch_up(here.now());
    shared_->cloud.offer(member_, {request.access, here.now()});
}

void Node::on_update(Context& here, Update update) {
    shared_->catch_up(here.now());
    const ObjectId document = update.object;
    const Cloud::Push push = shared_->cloud.update(document);
    if (push.beacon != nobody) shared_->beacon_loads[push.beacon] += here.is_measured() ? 1 : 0;
    if (!update.is_purge()) {
        if (push.holders != 0)
            here.transfer(no_node, shared_->nodes[push.beacon], {update, here.now()});
        return;
    }
    for (Member member = 0; member < shared_->nodes.size(); ++member) {
        if ((push.holders & only(member)) != 0 || !shared_->cloud.is_alive(member))
            shared_->cloud.drop(member, document);
    }
}

void Node::on_control(Context& here, Messages messages, Port /*from*/) {
    if (messages.front().kind == RunEnds::kind && shared_) report(here.recorder());
    if (messages.front().kind != Transferred::kind) return;
    // The beacon point has got a new version, and passes it on.
    const auto [document, size] = unpack<Transferred>(messages.front());
    const Access version{{document, size}, here.now()};
    for_each_member(shared_->cloud.recorded(document) & ~only(member_),
                    [&](Member holder) { here.transfer(id, shared_->nodes[holder], version); });
}

void Node::report(Recorder& recorder) const {
    recorder.dataset("cloud/beacon_load", {network_.size()})[id] = shared_->beacon_loads[member_];
    recorder.dataset("cloud/stored_share", {network_.size()})[id] =
        shared_->cloud.stored_at(member_);
}

}  // namespace cachenet::cloud
