#pragma once

#include "driver/driver_choice.hpp"
#include "driver/process_setup.hpp"

namespace cachenet {

class OriginParts;

/// A strategy, and the means to make its nodes. This is all that the drivers know of it.
class Drivers {
public:
    using Driver = DriverChoice::Driver;

    virtual ~Drivers() = default;

    virtual const Strategy& strategy() const = 0;
    virtual std::vector<AnyNode> nodes(std::span<const NodeShard> shards) const = 0;
    /// Returns the driver as compiled for the strategy's own node, or null if it is not.
    virtual std::unique_ptr<LogicalProcess> compiled_for_strategy(
        Driver /*driver*/, const ProcessSetup& /*setup*/) const {
        return nullptr;
    }
    /// Returns null unless the network is divided among its origins.
    virtual OriginParts* origin_parts() { return nullptr; }
};

}  // namespace cachenet
