#include "cache/admission.hpp"

#include "cache/adapt_size.hpp"
#include "cache/plugin_admission.hpp"

namespace cachenet {

Admission::Admission(const AdmissionOptions& options, Capacity scale, const RandomStream& evictions)
    : options_(options) {
    // No policy ever comes to the last block of its stream.
    const RandomStream random = RandomStream::spawned_by(evictions.at(~std::uint64_t{0})[0]);
    if (options.plugin != nullptr) filter_ = std::make_unique<PluginAdmission>(options, random);
    if (options.filter == AdmissionOptions::Filter::adaptsize && scale.in_bytes())
        filter_ = std::make_unique<AdaptSize>(scale, random);
}

bool Admission::admits(const Access& request, const State& cache) {
    if (!allows(request.size)) return false;
    const bool passes = passes_filter(request, cache);
    return (options_.min_uses == 1 || has_enough_uses(request.object, cache)) && passes;
}

void Admission::on_hit(const Access& request, std::size_t held) {
    if (filter_) filter_->on_hit(request);
    if (options_.filter == AdmissionOptions::Filter::tinylfu) sketch_.add(request.object, held);
}

bool Admission::passes_filter(const Access& request, const State& cache) {
    if (filter_) return filter_->admits(request, cache);
    if (options_.filter == AdmissionOptions::Filter::tinylfu) {
        sketch_.add(request.object, cache.held);
        return !cache.rival || sketch_.estimate(request.object) > sketch_.estimate(*cache.rival);
    }
    if (options_.filter != AdmissionOptions::Filter::bloom) return true;
    if (const std::int64_t period = request.time / options_.period; period != period_) {
        seen_[1] = std::exchange(seen_[0], {});
        if (std::exchange(period_, period) + 1 != period) seen_[1] = {};
    }
    if (seen_[0].has(request.object)) return true;
    seen_[0].add(request.object);
    return seen_[1].has(request.object);
}

bool Admission::has_enough_uses(ObjectId object, const State& cache) {
    if (uses_.size() >= next_sweep_) sweep(cache.capacity, cache.held);
    Uses& uses = uses_[object];
    const std::uint32_t before = written_ - uses.written < cache.capacity ? uses.count : 0;
    uses = {written_, ++misses_, std::min(before + 1, options_.min_uses)};
    return uses.count == options_.min_uses;
}

void Admission::on_insert(ObjectId object, std::uint64_t weight) {
    written_ += weight;
    if (uses_.find(object) != nullptr) uses_.erase(object);
}

void Admission::sweep(std::uint64_t capacity, std::size_t held) {
    // A count also ends after this many misses. Else a cache that takes in hardly anything would
    // keep counts without end.
    const std::uint64_t oldest = capacity == Capacity::unlimited ? misses_ : (1 << 20) + 8 * held;
    uses_.keep_if([&](ObjectId /*object*/, const Uses& uses) {
        return written_ - uses.written < capacity && misses_ - uses.miss <= oldest;
    });
    next_sweep_ = 2 * uses_.size() + 64;
}

}  // namespace cachenet
