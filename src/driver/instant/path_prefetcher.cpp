#include "driver/instant/path_prefetcher.hpp"

#include "spec/costs.hpp"

namespace cachenet {

PathPrefetcher::PathPrefetcher(const ProcessSetup& setup, const NodePositions& positions,
                               std::span<Storage* const> storages)
    : routes_(setup.spec.network),
      origin_of_(setup.spec.origin_choice()),
      hits_may_expire_(setup.spec.http && setup.spec.expires(*setup.spec.http)),
      positions_(positions),
      storages_(storages.begin(), storages.end()) {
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
}

void PathPrefetcher::move_by_hops(Messages newcomers) {
    Cursor* const going_on = cursors_.room(newcomers.size()) - cursors_.size();
    std::size_t count = 0;
    // Write every cursor back and advance only for those that go on, which avoids a branch.
    for (const Cursor& cursor : cursors_.view()) {
        const Message* const message = cursor.message;
        const OriginId origin = cursor.origin;
        const NodeId next = hops_ == 1 ? no_node : routes_.next_hop(cursor.node, origin).next;
        const bool seems_served = cursor.storage->probe(message->object) & !hits_may_expire_;
        const NodeId node = next == no_node ? cursor.node : next;
        going_on[count].message = message;
        going_on[count].storage = storage_at(node);
        going_on[count].node = node;
        going_on[count].origin = origin;
        count += !seems_served & (next != no_node) & (message->kind == Message::request);
    }
    for (const Message& message : newcomers) {
        going_on[count].message = &message;
        going_on[count].storage = storage_at(message.node);
        going_on[count].node = message.node;
        going_on[count++].origin = origin_of_(message.object);
    }
    cursors_.clear();
    cursors_.commit(count);
    for (const Cursor& cursor : cursors_.view()) cursor.storage->prefetch({cursor.message, 1});
}

/// On a long path, cursors that went a hop at a time would have to start so far ahead that their
/// pages had left the TLB again. So they take strides, each three times as long as the last.
void PathPrefetcher::move_in_strides(Messages newcomers) {
    std::size_t count = 0;
    for (const Cursor cursor : cursors_.view()) {
        NodeId node = cursor.node;
        const ObjectId object = cursor.message->object;
        for (std::uint32_t left = cursor.stride; left > 0 && node != no_node; --left) {
            Storage& storage = *storage_at(node);
            const bool ends = storage.probe(object) && storage.holds(object);
            node = ends ? no_node : routes_.next_hop(node, cursor.origin).next;
        }
        if (node == no_node || cursor.message->kind != Message::request) continue;
        cursors_.view()[count++] = {cursor.message, nullptr, node, cursor.origin,
                                    std::min(3 * cursor.stride, longest_stride)};
    }
    cursors_.clear();
    cursors_.commit(count);
    for (const Message& message : newcomers) {
        cursors_.push({&message, nullptr, message.node, origin_of_(message.object), 1});
        routes_.prefetch(message.node, cursors_.view().back().origin);
    }
    for (const Cursor& cursor : cursors_.view()) {
        NodeId node = cursor.node;
        for (std::uint32_t left = cursor.stride; left > 0 && node != no_node;
             node = --left > 0 ? routes_.next_hop(node, cursor.origin).next : no_node)
            storage_at(node)->prefetch({cursor.message, 1});
    }
}

}  // namespace cachenet
