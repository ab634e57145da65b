#pragma once

#include "core/hash.hpp"
#include "trace/options.hpp"

namespace cachenet {

/// The traffic classes of a text trace.
struct TraceClasses {
    static constexpr std::string_view other = "other";

    std::vector<std::string> names{};
    std::map<std::string, std::size_t, std::less<>> numbers{};

    /// Returns the number of a class, which it adds if it is new.
    std::size_t add(std::string_view name) {
        const auto [entry, is_new] = numbers.try_emplace(std::string(name), names.size());
        if (is_new) names.emplace_back(name);
        return entry->second;
    }
    /// Returns the number of a class. A name without a class of its own is in the last one.
    std::size_t number_of(std::string_view name) const {
        const auto found = numbers.find(name);
        return found != numbers.end() ? found->second : names.size() - 1;
    }
};

/// Returns an id with the number of a class in its highest bits. What those were goes into the
/// rest.
inline ObjectId id_in_class(std::size_t object_class, ObjectId object) {
    return object_in(object_class,
                     rank_of(ObjectId{number_of(object) ^ scramble(class_of(object))}));
}

/// Reads a whole trace, and makes a class for each of the `most` largest hosts, or values of its
/// column of classes. They are ranked by their share of the requests or of the bytes, whichever is
/// higher. All the rest are the class "other".
TraceClasses largest_classes(const TraceOptions& trace, std::size_t most);

}  // namespace cachenet
