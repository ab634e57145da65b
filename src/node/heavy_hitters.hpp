#pragma once

#include "cache/index.hpp"
#include "results/http_counts.hpp"

namespace cachenet {

/// Finds the objects that cost the origin most bytes at one requesting node, in bounded memory.
///
/// This is the Space-Saving algorithm (Metwally et al., ICDT 2005), with many objects dropped at a
/// time. An object that is not listed has cost at most the *floor*. So a newcomer's cost is at most
/// its count plus the floor at its arrival, and the objects with the lowest such bounds are
/// dropped.
class HeavyHitters {
public:
    /// What is known of a listed object.
    struct Object {
        ObjectId id{};
        OriginLoad load{};
        Wide earlier_bytes = 0;  ///< The most that it can have cost before it was listed.
        // The next two describe its latest copy at the node.
        Cause next_cause = Cause::first;
        Time dropped_at = never;  ///< When the node drops that copy for its age.
    };

    /// It lists between `least` and twice as many objects.
    explicit HeavyHitters(std::size_t least) : least_(least) {}

    /// Returns null if the object is not listed.
    Object* find(ObjectId id) {
        const std::uint32_t* const position = positions_.find(id);
        return position == nullptr ? nullptr : &objects_[*position];
    }
    /// Lists an object that is not listed yet.
    Object& add(ObjectId id);

    std::map<ObjectId, OriginLoad> loads() const;
    Wide floor() const { return floor_; }

    void serialize(Archive& archive) { archive(objects_, positions_, floor_); }

private:
    std::size_t least_;
    std::vector<Object> objects_;
    Index<std::uint32_t> positions_;
    Wide floor_ = 0;
};

}  // namespace cachenet
