#include "scenario/unused_keys.hpp"

#include <fmt/format.h>

namespace cachenet {

void UnusedKeys::add(const Variant& variant, const Strategy& strategy, std::string_view keys,
                     const std::string& reason) {
    Disuse disuse = disuse_in(variant, strategy);
    disuse.add(keys, reason);
    variant.settings().for_each_written([&](const Value& value) { note(value, "", disuse); });
}

void UnusedKeys::note(const Value& value, const std::string& item, const Disuse& disuse) {
    if (!value.document) return;  // It was worked out.
    std::string id = fmt::format("{} {} {}", value.place(), value.key, item);
    if (const std::string* reason = disuse.reason_for(value)) {
        if (seen_.insert(id).second)
            warnings_.emplace_back(id, fmt::format("warning: {}: {} is not used: {}", value.place(),
                                                   value.key, *reason));
        return;
    }
    used_.insert(std::move(id));
    if (value.is_table()) {
        for (const Value& member : value.members()) note(member, item, disuse);
    } else if (value.is_list()) {
        for (std::size_t i = 0; i < value.list().size(); ++i) {
            const Value& one = value.list()[i];
            if (one.is_table() || value.key.starts_with("cache."))
                note(one, fmt::format("{}/{}", item, i), disuse);
        }
    }
}

Notes UnusedKeys::warnings() const {
    Notes notes;
    std::set<std::string> given;
    for (const auto& [id, warning] : warnings_) {
        if (!used_.contains(id) && given.insert(warning).second) notes.push_back(warning);
    }
    return notes;
}

}  // namespace cachenet
