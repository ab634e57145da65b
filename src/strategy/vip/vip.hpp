#pragma once

#include "strategy/strategy.hpp"

namespace cachenet {

/// Multi-tier VIP (Mutlu and Yeh): a virtual plane of interest counts, under backpressure, tells
/// the data plane where to forward and what to cache.
std::unique_ptr<Strategy> make_vip(const RunSpec& spec);

}  // namespace cachenet
