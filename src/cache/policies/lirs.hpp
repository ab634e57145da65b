#pragma once

#include "cache/policy.hpp"
#include "cache/segments.hpp"

namespace cachenet {

/// LIRS (Jiang and Zhang, SIGMETRICS 2002). Objects with a low inter-reference recency (LIR) have
/// nearly all of the cache, and the others (HIR) pass through a small queue. A HIR object becomes
/// LIR if it is requested again while it is in the *stack*, which is so while its last request is
/// later than that of the least recent LIR object. That holds for evicted objects too.
///
/// The stack is not kept as a list here. Comparing the numbers of two requests says the same.
class Lirs : public Policy<Chain> {
public:
    static constexpr std::array parameters{entry_share};

    explicit Lirs(const CacheConfig& config)
        : Policy(config),
          hir_share_(config.policy.value_or(entry_share, 1)),
          lists_(config.capacity),
          ghosts_({config.capacity.in_bytes() ? std::nullopt : std::optional<Bytes>(1),
                   config.contents.expected}) {}

    void prefetch(ObjectId object) const { ghosts_.prefetch(object); }

    void on_hit(auto& order, Found found, const Access& /*request*/) {
        const bool is_lir = Segments::segment_of(order, found.place) == lir ||
                            is_in_stack(last_requests_[found.place]);
        lists_.move(order, found.place, is_lir ? lir : hir);
        note_request(order, found.place);
    }

    /// Refuses an object that is larger than the queue, since it would push out LIR objects. A
    /// cache whose average object is larger than the queue refuses none, or it would starve.
    bool on_miss(auto& order, const Access& request, bool /*cache_is_full*/) const {
        return lists_.weight(request.size) <= queue_room() || order.size() == 0 ||
               has_large_objects(order);
    }

    void on_offer(auto& /*order*/, const Access& access) {
        const Found ghost = ghosts_.find(access.object);
        was_in_stack_ = ghost && is_in_stack(ghosts_requests_[ghost.place]);
        if (ghost) erase_ghost(ghost.place);
    }

    Place victim(auto& order) {
        const Place place = order.bottom();
        if (Segments::segment_of(order, place) == hir && is_in_stack(last_requests_[place])) {
            const auto [object, size] = order.entry(place);
            set(ghosts_requests_, ghosts_.push_top({object, lists_.weight(size)}),
                last_requests_[place]);
            ghosts_weight_ += lists_.weight(size);
            trim_ghosts();
        }
        return place;
    }

    void on_evict(auto& order, Place place) { lists_.remove(order, place); }

    void insert(auto& order, const Access& entry) {
        const bool is_lir =
            was_in_stack_ || lists_.used(lir) + lists_.weight(entry.size) <= lir_room(order);
        note_request(order, lists_.insert(order, entry, is_lir ? lir : hir));
    }

    void on_resize(std::uint64_t amount) {
        most_lir_ =
            amount - std::min(std::max<std::uint64_t>(percent_of(amount, hir_share_), 1), amount);
        capacity_ = amount;
        trim_ghosts();
    }

    void serialize(Archive& archive, auto& order) {
        const auto list_requests = [&](auto& entries, std::vector<std::uint64_t>& requests) {
            from_the_bottom(entries, [&](Place place) {
                set(requests, place, archive.copy(archive.is_reading() ? 0 : requests[place]));
            });
        };
        lists_.serialize(archive, order);
        list_requests(order, last_requests_);
        serialize_order(archive, ghosts_);
        list_requests(ghosts_, ghosts_requests_);
        archive(requests_, ghosts_weight_, most_lir_, capacity_);
    }

private:
    enum : std::size_t { hir, lir };

    static void set(std::vector<std::uint64_t>& by_place, Place place, std::uint64_t request) {
        if (place >= by_place.size()) by_place.resize(place + 1);
        by_place[place] = request;
    }

    std::uint64_t queue_room() const { return capacity_ - most_lir_; }
    std::uint64_t used() const { return lists_.used(lir) + lists_.used(hir); }
    /// Whether the average cached object is larger than the queue's share of the capacity.
    bool has_large_objects(auto& order) const { return used() > Wide{queue_room()} * order.size(); }
    /// The paper's queue has at least one block, so the LIR objects leave room for an average one.
    std::uint64_t lir_room(auto& order) const {
        return has_large_objects(order) ? capacity_ - used() / order.size() : most_lir_;
    }

    bool is_in_stack(std::uint64_t request) const {
        return !lists_.is_empty(lir) && request > last_requests_[lists_.last(lir)];
    }

    /// Numbers the request, and turns the LIR objects that no longer fit into HIR ones.
    void note_request(auto& order, Place place) {
        set(last_requests_, place, ++requests_);
        for (const std::uint64_t room = lir_room(order); lists_.used(lir) > room;)
            lists_.move(order, lists_.last(lir), hir);
    }

    void erase_ghost(Place place) {
        ghosts_weight_ -= ghosts_.entry(place).size;
        ghosts_.erase(place);
    }
    /// The ghosts are in the order of their requests, so any that have left the stack go first.
    void trim_ghosts() {
        while (ghosts_weight_ > capacity_) erase_ghost(ghosts_.bottom());
    }

    std::uint32_t hir_share_;
    Segments lists_;
    Chain<Unwatched> ghosts_;  // The evicted objects that were in the stack, with their weights.
    std::vector<std::uint64_t> last_requests_;    // By place.
    std::vector<std::uint64_t> ghosts_requests_;  // By place among the ghosts.
    std::uint64_t requests_ = 0;
    std::uint64_t ghosts_weight_ = 0;
    std::uint64_t most_lir_ = 0;
    std::uint64_t capacity_ = 0;  // The ghosts may weigh as much.
    bool was_in_stack_ = false;
};

}  // namespace cachenet
