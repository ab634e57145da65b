#pragma once

#include <functional>
#include <map>

#include "engine/model.hpp"

namespace cachenet {

/// The entities of a run that are no servers, such as the readers of a trace and the dispatchers:
/// what each is called, and how its process is made.
class AuxiliaryEntities {
public:
    using Name = std::function<std::string(EntityId)>;
    using Make = std::function<std::unique_ptr<LogicalProcess>(std::span<const EntityId>)>;

    /// Entities of one kind that follow each other.
    struct Range {
        EntityId end;
        Name name;
        Make make;  ///< This is empty for an entity that the process of some servers runs.
    };

    void describe(EntityId first, std::size_t count, Name name, Make make) {
        if (count > 0) ranges_[first] = {EntityId(first + count), std::move(name), std::move(make)};
    }

    EntityId add(Layout& layout, const Entity& entity, const std::string& name, Make make) {
        const EntityId id = layout.add(entity);
        describe(
            id, 1, [name](EntityId /*entity*/) { return name; }, std::move(make));
        return id;
    }

    /// Returns null for an entity that is a server.
    const Range* find(EntityId entity) const {
        const auto after = ranges_.upper_bound(entity);
        if (after == ranges_.begin() || entity >= std::prev(after)->second.end) return nullptr;
        return &std::prev(after)->second;
    }

private:
    std::map<EntityId, Range> ranges_;  // The key is a range's first entity.
};

}  // namespace cachenet
