#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace cachenet {

/// Moves the boundaries of a beacon ring, first to last, toward loads in proportion to the members'
/// capabilities (Ramaswamy, Liu and Iyengar, section 2.3).
///
/// Member i has the hash values from `ends[i - 1]` up to `ends[i]`, and `loads` has each value's.
/// Without `detail`, each value is taken to bear its member's mean. A member of capability 0 gets
/// none.
void balance_ring(std::span<std::uint32_t> ends, std::span<const double> capabilities,
                  std::span<const std::uint64_t> loads, bool detail);

}  // namespace cachenet
