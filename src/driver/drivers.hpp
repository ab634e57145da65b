#pragma once

#include "driver/process_setup.hpp"

namespace cachenet {

class OriginParts;

/// A strategy, and the means to make its nodes. This is all that the drivers know of it.
class Drivers {
public:
    virtual ~Drivers() = default;

    virtual const Strategy& strategy() const = 0;
    virtual std::vector<AnyNode> nodes(std::span<const NodeShard> shards) const = 0;
    /// Returns the sequential driver as compiled for the strategy's own node, or else null.
    virtual std::unique_ptr<LogicalProcess> sequential(const ProcessSetup& /*setup*/) const {
        return nullptr;
    }
    /// Returns null unless the network is divided among its origins.
    virtual OriginParts* origin_parts() { return nullptr; }
};

}  // namespace cachenet
