#pragma once

#include <string_view>
#include <vector>

#include "core/sip_hash.hpp"
#include "trace/record.hpp"

namespace cachenet {

/// Replaces the objects and clients of records by hashes that are keyed with a secret. A plain id
/// is a hash of its URL that anyone can compute, and so check a guess against.
class Salt {
public:
    Salt(std::string_view secret, bool has_classes, bool has_slices)
        : has_classes_(has_classes), has_slices_(has_slices) {
        const std::vector<std::uint64_t> words(secret.begin(), secret.end());
        key_ = {sip_hash({0, 0}, words), sip_hash({0, 1}, words)};
    }

    /// An id keeps its class, and the slices of an object keep a high half in common.
    void apply_to(TraceRecord& record) const {
        std::uint64_t id = hash_of(0, number_of(record.object));
        if (has_slices_)
            id = hash_of(1, number_of(common_part_of_slices(record.object))) << 32 | id >> 32;
        record.object =
            has_classes_ ? object_in(class_of(record.object), rank_of(ObjectId{id})) : ObjectId{id};
        record.client = static_cast<std::uint16_t>(hash_of(2, record.client));
    }

private:
    std::uint64_t hash_of(std::uint64_t purpose, std::uint64_t value) const {
        return sip_hash(key_, std::array{purpose, value});
    }

    SipKey key_{};
    bool has_classes_;
    bool has_slices_;
};

}  // namespace cachenet
