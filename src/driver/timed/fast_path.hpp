#pragma once

#include "driver/timed/forwarder.hpp"

namespace cachenet::timed {

/// A forwarder's way for a run of plain packets: users' requests, and Interests and Data that have
/// nothing attached. It has the same effect as `Forwarder::handle` for each.
///
/// Only the cache and the links must see the packets in their order. All else is done in passes,
/// each over those that are to be treated alike, so that few branches are mispredicted.
class FastPath {
public:
    /// A shorter run of packets is not worth the passes.
    static constexpr std::size_t shortest_run = 8;

    /// Takes some of the first messages, as long as they are plain, measured alike and in strict
    /// order of time. Returns how many.
    static std::size_t take(Forwarder& forwarder, Messages messages);

private:
    template <bool Expires>
    class Passes;
};

}  // namespace cachenet::timed
