#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "cachenet/plugin/archive.hpp"

namespace cachenet::plugin {

/// The id of an object. A synthetic object's id is its popularity rank, from 1.
using Object = std::uint64_t;

/// Random numbers that follow from the scenario's seed, and are saved in checkpoints.
class Random {
public:
    /// Returns a number in [0, 1).
    virtual double random() = 0;
    /// Returns a whole number from 0 to `count` - 1.
    virtual std::uint64_t random_below(std::uint64_t count) = 0;

protected:
    ~Random() = default;
};

/// Declares the keys that a component has in a scenario. Each function takes a member, whose
/// present value is the key's default, and sets it to the scenario's value.
///
/// The key `name` of the policy or admission rule "idea" is `cache.idea.name`. That of the strategy
/// "idea" is `strategy.idea.name`.
class Keys {
public:
    virtual void real(double& value, const std::string& name, const std::string& help,
                      double least = std::numeric_limits<double>::lowest(),
                      double most = std::numeric_limits<double>::max()) = 0;
    virtual void count(std::uint64_t& value, const std::string& name, const std::string& help,
                       std::uint64_t least = 0,
                       std::uint64_t most = std::numeric_limits<std::int64_t>::max()) = 0;
    virtual void flag(bool& value, const std::string& name, const std::string& help) = 0;
    /// Declares a time above 0, which a scenario may write with a unit, such as "10 min".
    virtual void seconds(double& value, const std::string& name, const std::string& help) = 0;
    virtual void choice(std::string& value, const std::string& name, const std::string& help,
                        const std::vector<std::string>& words) = 0;

protected:
    ~Keys() = default;
};

/// The base of all that a plugin can register. Each cache or node has an instance of its own, which
/// is called from one thread at a time. Instances must share nothing that changes, since they may
/// live in different processes.
class Component {
public:
    virtual ~Component() = default;

    /// Is called once, right after the constructor.
    virtual void declare(Keys& /*keys*/) {}

    /// Lists the members that change during a run. A class that has members and lacks this function
    /// cannot be run with checkpoints, so one whose members are only keys defines it as empty.
    virtual void serialize(Archive& /*archive*/) {}
};

}  // namespace cachenet::plugin
