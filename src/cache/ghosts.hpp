#pragma once

#include "cache/cache.hpp"
#include "cache/sequence_order.hpp"

namespace cachenet {

/// The names and weights of objects that a cache has evicted, oldest first.
class Ghosts {
public:
    static constexpr Parameter share{"cache.ghost_share", Parameter::varies, 0, 1000,
                                     "The percent of the capacity that evicted names stand for"};

    /// It is expected to hold so many percent of what the cache does.
    Ghosts(const CacheConfig& config, std::uint32_t percent)
        : names_({config.capacity.in_bytes() ? std::nullopt : std::optional<Bytes>(1),
                  config.contents.expected * percent / 100, config.contents.may_be_roomy},
                 {}) {}

    std::uint64_t used() const { return used_; }
    void prefetch(ObjectId object) const { names_.prefetch(object); }

    void add(ObjectId object, std::uint64_t weight) {
        names_.push_top({object, weight});
        used_ += weight;
    }
    /// Returns whether the object was there.
    bool take(ObjectId object) {
        const Found found = names_.find(object);
        if (!found) return false;
        used_ -= names_.details().size(found.place);
        names_.erase(found);
        return true;
    }
    /// Drops the oldest until at most so much is left.
    void keep(std::uint64_t amount) {
        while (used_ > amount) {
            const Place oldest = names_.bottom();
            used_ -= names_.details().size(oldest);
            names_.erase(oldest);
        }
    }

    void serialize(Archive& archive) {
        serialize_order(archive, names_);
        archive(used_);
    }

private:
    SequenceOrder<> names_;
    std::uint64_t used_ = 0;
};

}  // namespace cachenet
