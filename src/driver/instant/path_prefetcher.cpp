#include "driver/instant/path_prefetcher.hpp"

#include "spec/costs.hpp"

namespace cachenet {

PathPrefetcher::PathPrefetcher(const ProcessSetup& setup, const NodePositions& positions,
                               std::span<Storage* const> storages)
    : routes_(setup.spec.network),
      origin_of_(setup.spec.origin_choice()),
      hits_may_expire_(setup.spec.http && setup.spec.expires(*setup.spec.http)),
      positions_(positions) {
    const RunSpec& spec = setup.spec;
    double objects = 0;
    for (const NodeShard& shard : setup.shards)
        objects += objects_in(spec.workload, spec.caches[shard.node].capacity);
    // Prefetching costs more than it saves where all simulated caches fit in the processor's cache.
    if (setup.needs.peers != nullptr || objects == 0 || objects >= 5e4)
        hops_ = setup.needs.reach == Reach::all_caches ? spec.network.levels() : 1;
    if (hops_ >= long_path) {
        step_ = 1;
        lead_ = std::min<std::size_t>(3 + hops_ / longest_stride, 16);
    } else {
        step_ = std::min<std::size_t>(64 / std::max<std::size_t>(hops_, 1), 16);
        lead_ = step_ * (hops_ + 1);
    }
    for (const NodeShard& shard : setup.shards)
        path_nodes_.push_back({storages[path_nodes_.size()], nullptr, shard.node});
    looks_up_routes_ = hops_ > 1 && !spec.network.has_one_origin();
    if (hops_ <= 1 || looks_up_routes_) return;
    for (PathNode& one : path_nodes_) one.next = path_node(routes_.next_hop(one.node, 0).next);
}

void PathPrefetcher::move_by_hops(Messages newcomers) {
    Cursor* const going_on = cursors_.room(newcomers.size()) - cursors_.size();
    std::size_t count = 0;
    // Write every cursor back and advance only for those that go on, which avoids a branch.
    for (const Cursor& cursor : cursors_.view()) {
        const bool seems_held = cursor.at->storage->probe(cursor.message->object);
        const PathNode* const next = after(*cursor.at, cursor.origin);
        going_on[count].message = cursor.message;
        going_on[count].origin = cursor.origin;
        going_on[count].at = next;
        const bool is_request = cursor.message->kind == Message::request;
        count += is_request & (hits_may_expire_ | !seems_held) & (next != nullptr);
    }
    for (const Message& message : newcomers) {
        going_on[count].message = &message;
        going_on[count].at = path_node(message.node);
        going_on[count++].origin = origin_of_(message.object);
    }
    cursors_.clear();
    cursors_.commit(count);
    for (const Cursor& cursor : cursors_.view()) cursor.at->storage->prefetch({cursor.message, 1});
}

/// On a long path, cursors that went a hop at a time would have to start so far ahead that their
/// pages had left the TLB again. So they take strides, each three times as long as the last.
void PathPrefetcher::move_in_strides(Messages newcomers) {
    std::size_t count = 0;
    for (const Cursor cursor : cursors_.view()) {
        const PathNode* at = cursor.at;
        const ObjectId object = cursor.message->object;
        for (std::uint32_t left = cursor.stride; left > 0 && at != nullptr; --left) {
            const bool ends = at->storage->probe(object) && at->storage->holds(object);
            at = ends ? nullptr : after(*at, cursor.origin);
        }
        if (at == nullptr || cursor.message->kind != Message::request) continue;
        cursors_.view()[count++] = {cursor.message, at, cursor.origin,
                                    std::min(3 * cursor.stride, longest_stride)};
    }
    cursors_.clear();
    cursors_.commit(count);
    for (const Message& message : newcomers) {
        cursors_.push({&message, path_node(message.node), origin_of_(message.object), 1});
        routes_.prefetch(message.node, cursors_.view().back().origin);
    }
    for (const Cursor& cursor : cursors_.view()) {
        const PathNode* at = cursor.at;
        for (std::uint32_t left = cursor.stride; at != nullptr;
             at = --left > 0 ? after(*at, cursor.origin) : nullptr)
            at->storage->prefetch({cursor.message, 1});
    }
}

}  // namespace cachenet
