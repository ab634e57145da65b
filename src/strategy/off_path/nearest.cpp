#include "strategy/off_path/nearest.hpp"

#include "spec/costs.hpp"
#include "spec/node_cache.hpp"

namespace cachenet {
namespace {

std::vector<std::vector<NodeId>> group_of_replicas(const RunSpec& spec) {
    if (spec.timed) {
        throw Refusal(
            "run.timing",
            "\"nearest\" knows what every cache holds at once, which no timed network does");
    }
    return all_nodes_as_one_group(spec);
}

/// A node's cache, which the directory of replicas owns.
class ReplicaStorage final : public ListedCache {
public:
    ReplicaStorage(Replicas& replicas, NodeId node)
        : ListedCache(replicas.cache_of(node)), replicas_(replicas), node_(node) {}

    void erase(ObjectId object) override { replicas_.erase(node_, object); }
    void prefetch(Messages requests) const override {
        cache_.prefetch(requests);
        for (const Message& request : requests) replicas_.prefetch(request.object);
    }
    void serialize(Archive& archive) override { replicas_.serialize(archive, node_); }

private:
    Replicas& replicas_;
    NodeId node_;
};

}  // namespace

Replicas::Replicas(const RunSpec& spec, const PeerRoutes& peers)
    : spec_(spec),
      peers_(peers),
      routes_(spec.network),
      origin_of_(spec.origin_choice()),
      by_distance_(spec.network.size()) {
    std::vector<NodeId> with_room;
    for (NodeId node = 0; node < spec.network.size(); ++node) {
        const Capacity capacity = spec.caches[node].capacity;
        caches_.push_back(make_cache(
            spec, node, {.expected = capacity, .most = capacity, .names_victims = true}));
        for (const Entry entry : caches_.back()->entries()) add(node, entry.object);
        if (capacity.amount > 0) with_room.push_back(node);
    }
    for (const NodeId node : spec.network.requesters()) {
        std::ranges::stable_sort(by_distance_[node] = with_room, {}, [&](NodeId other) {
            return std::pair(peers.way(node, other).delay, peers.way(node, other).hops);
        });
    }
}

NodeId Replicas::nearest(NodeId node, ObjectId object) {
    const Holders* holders = holders_.find(object);
    if (holders == nullptr) return no_node;
    const auto bits = std::bit_cast<std::uint64_t>(holders->bits);
    const Routes::Way to_origin = routes_.way(node, no_node, origin_of_(object));
    for (const NodeId other : by_distance_[node]) {
        if ((bits >> other % 64 & 1) == 0) continue;
        const PeerRoutes::Way& way = peers_.way(node, other);
        if (std::pair(way.delay, way.hops) > std::pair(to_origin.delay, to_origin.hops)) break;
        if (other != node && (caches_.size() <= 64 || caches_[other]->holds(object))) return other;
    }
    return no_node;
}

NodeId Replicas::next_toward(NodeId node, NodeId holder, ObjectId object) const {
    return holder == no_node ? routes_.next_hop(node, origin_of_(object)).next
                             : peers_.next(node, holder).node;
}

void Replicas::add(NodeId node, ObjectId object) {
    Holders& holders = holders_[object];
    holders = {std::bit_cast<decltype(holders.bits)>(std::bit_cast<std::uint64_t>(holders.bits) |
                                                     std::uint64_t{1} << node % 64),
               holders.count + 1};
}

void Replicas::remove(NodeId node, ObjectId object) {
    Holders& holders = holders_[object];
    if (--holders.count == 0) return holders_.erase(object);
    if (caches_.size() > 64) return;
    holders.bits = std::bit_cast<decltype(holders.bits)>(
        std::bit_cast<std::uint64_t>(holders.bits) & ~(std::uint64_t{1} << node));
}

Verdict Replicas::look_up(NodeId node, const Access& request) {
    const bool may_be_outgrown =
        spec_.caches[node].resized.compares && caches_[node]->holds(request.object);
    const Verdict verdict = caches_[node]->lookup(request);
    if (may_be_outgrown && verdict != Verdict::hit) remove(node, request.object);
    return verdict;
}

void Replicas::insert(NodeId node, const Access& access) {
    Cache& cache = *caches_[node];
    const std::uint64_t insertions = cache.usage().insertions;
    victims_.clear();
    cache.insert_late(access, &victims_);
    for (const Entry victim : victims_.view()) remove(node, victim.object);
    if (cache.usage().insertions > insertions) add(node, access.object);
}

void Replicas::erase(NodeId node, ObjectId object) {
    caches_[node]->erase(object);
    remove(node, object);
}

void Replicas::serialize(Archive& archive, NodeId node) {
    if (!archive.is_reading()) return archive(caches_[node]);
    for (const Entry entry : caches_[node]->entries()) remove(node, entry.object);
    archive(caches_[node]);
    for (const Entry entry : caches_[node]->entries()) add(node, entry.object);
}

NearestNode::NearestNode(const RunSpec& spec, NodeId node, std::shared_ptr<Replicas> replicas)
    : Node(node, std::make_unique<ReplicaStorage>(*replicas, node)),
      has_cache_(spec.network.has_cache(node)),
      leaves_one_copy_(spec.options<NearestOptions>().leaves_one_copy),
      replicas_(std::move(replicas)) {}

Decision NearestNode::on_request(Context& /*here*/, Request& request, Header& header) {
    const ObjectId object = request.access.object;
    if (replicas_->is_origin(id, object)) return Decision::fetch(false);
    const Verdict verdict = has_cache_ ? replicas_->look_up(id, request.access) : Verdict::unwanted;
    if (verdict == Verdict::hit) return Decision::serve();
    request.is_wanted = verdict == Verdict::wanted;
    // A holder misses if its copy is smaller than what is asked for.
    const bool gives_up = !request.is_local && header.holder == id;
    if (request.is_local) header.holder = replicas_->nearest(id, object);
    const NodeId next = gives_up ? no_node : replicas_->next_toward(id, header.holder, object);
    Decision decision =
        next == no_node ? Decision::fetch(has_cache_) : Decision::ask(next, has_cache_);
    decision.could_hold = request.is_wanted || replicas_->cache_of(id).could_hold(request.access);
    return decision;
}

NearestReplica::NearestReplica(const RunSpec& spec)
    : Strategy(spec), routes_(spec.network, group_of_replicas(spec), std::nullopt) {}

std::vector<double> NearestReplica::work() const {
    return work_at_requesters(spec_, cost::cooperating);
}

std::vector<NearestNode> NearestReplica::nodes(std::span<const NodeShard> shards) const {
    if (shards.empty()) return {};
    const auto replicas = std::make_shared<Replicas>(spec_, routes_);
    std::vector<Node> all;
    for (const NodeShard& shard : shards) all.emplace_back(spec_, shard.node, replicas);
    return all;
}

}  // namespace cachenet
