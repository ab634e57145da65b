#pragma once

#include "spec/keys.hpp"

namespace cachenet::cloud {

struct Options {
    static constexpr std::size_t max_size = 64;

    enum class Placement : std::uint8_t { adhoc, beacon, utility };

    struct Weights {
        double availability = 1;
        double space = 1;
        double consistency = 1;
        double frequency = 1;
    };

    std::uint64_t size = 0;
    std::uint64_t landmarks = 0;
    Time peer_delay{};
    bool is_dynamic = true;
    std::uint64_t ring_size = 0;
    std::uint64_t ring_range = 0;
    Time cycle = never;
    bool load_detail = true;
    Placement placement = Placement::utility;
    double threshold = 0.5;
    Weights weights{};
    std::map<NodeId, double> capabilities{};  ///< A node that is not listed has 1.

    void declare(Keys& keys);
};

}  // namespace cachenet::cloud
