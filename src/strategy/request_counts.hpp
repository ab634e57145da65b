#pragma once

#include <array>

#include "cache/index.hpp"
#include "core/message.hpp"

namespace cachenet {

/// Recent requests by object, in bounded memory. All counts halve whenever there are too many
/// objects or requests, so rare objects drop out and a change in demand shows in time.
class RequestCounts {
public:
    /// Objects with counts within a quarter of an octave.
    struct Class {
        std::uint64_t objects = 0;
        std::uint64_t requests = 0;
    };

    explicit RequestCounts(std::size_t most_objects)
        : most_objects_(most_objects), counts_(most_objects + 1) {}

    void add(Messages requests);

    /// Includes the requests for objects that have dropped out, halved like the rest.
    std::uint64_t total() const { return total_; }

    /// By rising count. Many are empty.
    std::span<const Class> classes() const { return classes_; }

private:
    Class& class_of(std::uint32_t count);
    void enter(std::uint32_t count);
    void halve();

    std::size_t most_objects_;
    Index<std::uint32_t> counts_;
    std::uint64_t total_ = 0;
    std::array<Class, 128> classes_{};
};

}  // namespace cachenet
