#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

namespace cachenet {

/// A replacement policy from outside the library. The cache keeps the objects and their sizes, and
/// asks its policy whom to evict. Each cache has its own, and calls it from one thread at a time.
///
/// Under `big`, the edge holds the objects that were inserted last.
class CustomPolicy {
public:
    using Object = std::uint64_t;

    struct Access {
        Object object = 0;
        std::uint64_t bytes = 0;
        double seconds = 0;  ///< Since the start of the run.
    };

    virtual ~CustomPolicy() = default;

    /// The request that the present call is about. In `victim`, and in the `on_remove` after it,
    /// that is the newcomer's.
    const Access& access() const { return access_; }

    virtual void on_hit(Object /*object*/) {}
    /// A miss for an object that could fit. False keeps it out.
    virtual bool admits(Object /*object*/, std::uint64_t /*bytes*/) { return true; }
    virtual void on_insert(Object object) = 0;
    /// A cached object to make room. `on_remove` follows.
    virtual Object victim() = 0;
    virtual void on_remove(Object object) = 0;

    /// Its state, for checkpoints. A policy without these two cannot have any.
    virtual std::string save() const;
    virtual void restore(const std::string& saved);

private:
    friend class Custom;

    Access access_;
};

/// Makes `name` a value of `cache.policy`. Call it on every rank before any scenario is run.
/// Throws InputError if the name is registered already, or is that of a policy of the first
/// release. It hides any later one.
void register_policy(const std::string& name, std::function<std::unique_ptr<CustomPolicy>()> make);

}  // namespace cachenet
