// An on-path rule.

#include <cachenet/plugin.hpp>

using namespace cachenet::plugin;

/// Leave copy down (Laoutaris et al. 2004): each hit moves an object one cache down.
struct OneDown : OnPath {
    bool admits(const Delivery& delivery) const override {
        return delivery.caches_below_server() <= 1;
    }
};

CACHENET_PLUGIN(registry) {
    registry.add<OneDown>("one-down");
}
