#include "node/heavy_hitters.hpp"

namespace cachenet {

HeavyHitters::Object& HeavyHitters::add(ObjectId id) {
    if (objects_.size() == 2 * least_) {
        const auto bound_of = [](const Object& one) {
            return std::pair(one.earlier_bytes + one.load.bytes, one.id);
        };
        const auto first_dropped = objects_.begin() + static_cast<std::ptrdiff_t>(least_);
        std::ranges::nth_element(objects_, first_dropped, std::greater<>{}, bound_of);
        floor_ = std::max(floor_, bound_of(*first_dropped).first);
        for (const Object& dropped : std::span(objects_).subspan(least_))
            positions_.erase(dropped.id);
        objects_.resize(least_);
        for (std::uint32_t i = 0; i < least_; ++i) positions_[objects_[i].id] = i;
    }
    positions_.insert(id, objects_.size());
    return objects_.emplace_back(Object{.id = id, .earlier_bytes = floor_});
}

std::map<ObjectId, OriginLoad> HeavyHitters::loads() const {
    std::map<ObjectId, OriginLoad> all;
    for (const Object& object : objects_) all[object.id] = object.load;
    return all;
}

}  // namespace cachenet
