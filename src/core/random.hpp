#pragma once

#include <array>
#include <cstdint>

#include "core/archive.hpp"
#include "core/hash.hpp"
#include "core/types.hpp"

namespace cachenet {

/// What a stream of random numbers is for. Streams of different purposes are independent, so a
/// strategy's draws never disturb the requests. The values enter the results: only append.
enum class Purpose : std::uint8_t {
    requests,
    admission,
    eviction,
    ranking,
    flash_crowd,
    object_class,
    origin,
    updates,
    beacons,
    cycle,
    shot_noise,
    topology,
    bursts,
    chunks
};

struct Seed {
    static constexpr std::uint32_t max_replications = 1U << 24;

    std::uint64_t value = 1;
    std::uint32_t replication = 0;
};

/// A number in [0, 1) from uniform bits.
constexpr double unit_interval(std::uint64_t bits) {
    return static_cast<double>(static_cast<std::int64_t>(bits >> 11)) * 0x1p-53;
}

/// Counter-based random numbers: Philox 2x64 (Salmon et al. 2011). A block is a pure function of
/// the seed, the replication, the purpose, the node and its index, whoever computes it and when.
class RandomStream {
public:
    using Block = std::array<std::uint64_t, 2>;

    RandomStream() = default;
    RandomStream(Seed seed, Purpose purpose, NodeId node)
        : key_(seed.value),
          stream_(std::uint64_t{seed.replication} << 40 |
                  std::uint64_t{static_cast<std::uint8_t>(purpose)} << 32 | node) {}

    /// A stream for a draw that needs more bits than the block which `bits` came from.
    static RandomStream spawned_by(std::uint64_t bits) {
        return {Seed{bits, Seed::max_replications - 1}, Purpose::requests, no_node};
    }

    Block at(std::uint64_t index) const {
        Block block{index, stream_};
#pragma GCC unroll 8
        for (unsigned round = 0; round < rounds; ++round) {
            const Wide product = Wide{multiplier} * block[0];
            const auto high = static_cast<std::uint64_t>(product >> 64);
            block = {high ^ block[1] ^ (key_ + round * key_step),
                     static_cast<std::uint64_t>(product)};
        }
        return block;
    }

    Block next() {
        return at(position_++);
    }
    /// The index of the next block.
    std::uint64_t position() const {
        return position_;
    }
    void skip() {
        ++position_;
    }
    std::uint64_t below(std::uint64_t count) {
        return scale_to(next()[0], count);
    }

    void serialize(Archive& archive) {
        archive(position_);
    }

private:
    // Its authors know of no statistical flaw from six rounds on.
    static constexpr unsigned rounds = 7;
    static constexpr std::uint64_t multiplier = 0xD2B74407B1CE6E93;
    static constexpr std::uint64_t key_step = 0x9E3779B97F4A7C15;

    std::uint64_t key_ = 0;
    std::uint64_t stream_ = 0;
    std::uint64_t position_ = 0;
};

}  // namespace cachenet
