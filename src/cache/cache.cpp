#include "cache/cache.hpp"

#include "core/bursts.hpp"

namespace cachenet {

void Cache::serve(Messages requests, std::span<const std::uint8_t> offered,
                  std::span<std::uint8_t> hits) {
    in_bursts(
        requests.size(), [&](std::size_t i) { prefetch(requests.subspan(i, 1)); },
        [&](std::size_t i) { probe(requests[i].object); },
        [&](std::size_t i) {
            const Verdict verdict = lookup(requests[i].access());
            if (verdict == Verdict::wanted && (offered.empty() || offered[i] != 0))
                insert(requests[i].access());
            hits[i] = verdict == Verdict::hit ? 1 : 0;
        });
}

void Cache::resize(std::uint64_t /*amount*/) {
    throw Error("this kind of cache cannot change its size");
}

}  // namespace cachenet
