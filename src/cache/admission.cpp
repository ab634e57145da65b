#include "cache/admission.hpp"

namespace cachenet {

bool Admission::admits(const Access& request, std::uint64_t capacity, std::size_t held) {
    if (uses_.size() >= next_sweep_) sweep(capacity, held);
    Uses& uses = uses_[request.object];
    const std::uint32_t before = written_ - uses.written < capacity ? uses.count : 0;
    uses = {written_, ++misses_, std::min(before + 1, options_.min_uses)};
    return uses.count == options_.min_uses;
}

void Admission::on_insert(ObjectId object, std::uint64_t weight) {
    written_ += weight;
    if (uses_.find(object) != nullptr) uses_.erase(object);
}

/// A cache that takes in hardly anything would keep counts without end, so their age in misses is
/// bounded too.
void Admission::sweep(std::uint64_t capacity, std::size_t held) {
    const std::uint64_t oldest = capacity == Capacity::unlimited ? misses_ : (1 << 20) + 8 * held;
    uses_.keep_if([&](ObjectId /*object*/, const Uses& uses) {
        return written_ - uses.written < capacity && misses_ - uses.miss <= oldest;
    });
    next_sweep_ = 2 * uses_.size() + 64;
}

}  // namespace cachenet
