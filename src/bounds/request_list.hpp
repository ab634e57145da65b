#pragma once

#include "cache/index.hpp"
#include "core/message.hpp"

namespace cachenet {

/// All requests of a run that a cache may answer, in order.
class RequestList {
public:
    struct Request {
        Bytes size;
        /// An object gets a new number when it is purged, since no copy outlasts that.
        std::uint32_t object;
        NodeId node : 31;
        std::uint32_t is_measured : 1;
    };

    /// The range of the sizes that an object is requested with.
    struct Sizes {
        Bytes least;
        Bytes most;
    };

    explicit RequestList(bool updates_purge) : updates_purge_(updates_purge) {}

    void add(const Message& record) {
        if (record.kind == Message::update && (updates_purge_ || record.is_purge()) &&
            numbers_.find(record.object) != nullptr)
            numbers_.erase(record.object);
        if (record.kind != Message::request) return;
        if (requests_.size() >> 31 != 0)
            throw InputError("bounds take up to 2 billion requests; lower run.requests");
        const std::uint32_t* number = numbers_.find(record.object);
        if (number == nullptr) {
            number = &numbers_.insert(record.object, static_cast<std::uint32_t>(sizes_.size()));
            sizes_.push_back({record.size, record.size});
        }
        Sizes& sizes = sizes_[*number];
        sizes = {std::min(sizes.least, record.size), std::max(sizes.most, record.size)};
        do_sizes_change_ |= sizes.least != sizes.most;
        requests_.push_back({record.size, *number, record.node, record.measured ? 1U : 0U});
    }

    std::span<const Request> requests() const { return requests_; }
    const Sizes& sizes_of(const Request& request) const { return sizes_[request.object]; }
    bool do_sizes_change() const { return do_sizes_change_; }

private:
    bool updates_purge_;
    bool do_sizes_change_ = false;
    Index<std::uint32_t> numbers_;
    std::vector<Request> requests_;
    std::vector<Sizes> sizes_;
};

}  // namespace cachenet
