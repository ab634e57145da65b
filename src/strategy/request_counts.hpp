#pragma once

#include <array>
#include <functional>
#include <vector>

#include "cache/index.hpp"
#include "core/message.hpp"

namespace cachenet {

/// How recent requests spread over objects, in fixed memory.
///
/// For a large cache only a share of the objects is counted, chosen by hash, so that counts near
/// the cache's last place are high enough to compare. All counts halve whenever there are too many
/// objects or requests, so rare objects drop out and a change in demand shows in time.
class RequestCounts {
public:
    static constexpr std::size_t most_objects = 1 << 14;

    /// A class has the objects whose counts lie within a quarter of an octave.
    struct Class {
        std::uint64_t objects = 0;
        std::uint64_t requests = 0;
    };

    /// Makes counts that suit a cache of about `places` objects. Each of the `groups`, which
    /// `group_of` tells apart, has classes of its own.
    explicit RequestCounts(double places, std::size_t groups = 1,
                           std::function<std::size_t(ObjectId)> group_of = {});

    void add(Messages requests);

    /// The count of all requests, which halves like the others.
    std::uint64_t total() const { return total_; }

    /// Lists the classes by rising count, scaled up to all objects. Many are empty.
    std::span<const Class> classes(std::size_t group = 0) const { return classes_[group]; }

    void serialize(Archive& archive) { archive(counts_, total_, classes_); }

private:
    Class& class_of(ObjectId object, std::uint32_t count);
    void enter(ObjectId object, std::uint32_t count);
    void halve();

    std::uint64_t one_in_;  // One in this many objects is counted. It is a power of two.
    Index<std::uint32_t> counts_{most_objects + 1};
    std::uint64_t total_ = 0;
    std::vector<std::array<Class, 128>> classes_;
    std::function<std::size_t(ObjectId)> group_of_;
};

}  // namespace cachenet
