#pragma once

#include "cache/index.hpp"

namespace cachenet {

struct AdmissionOptions {
    std::uint32_t min_uses = 1;

    bool operator==(const AdmissionOptions&) const = default;
};

/// Which missed objects a cache considers at all, whatever its policy.
///
/// As in nginx, the count of an object's requests lasts about as long as a copy would: until the
/// cache has taken in its own capacity since the last of them.
class Admission {
public:
    /// Null if all are.
    static std::unique_ptr<Admission> make(const AdmissionOptions& options) {
        return options == AdmissionOptions{} ? nullptr : std::make_unique<Admission>(options);
    }

    explicit Admission(const AdmissionOptions& options) : options_(options) {}

    /// For each miss, at a cache of this capacity that holds so many objects.
    bool admits(const Access& request, std::uint64_t capacity, std::size_t held);
    void on_insert(ObjectId object, std::uint64_t weight);

    void serialize(Archive& archive) { archive(uses_, written_, misses_, next_sweep_); }

private:
    struct Uses {
        std::uint64_t written;  // By the cache, at the last request.
        std::uint64_t miss;     // The number of that.
        std::uint32_t count;
    };

    void sweep(std::uint64_t capacity, std::size_t held);

    AdmissionOptions options_;
    Index<Uses> uses_;
    std::uint64_t written_ = 0;
    std::uint64_t misses_ = 0;
    std::uint64_t next_sweep_ = 64;
};

}  // namespace cachenet
