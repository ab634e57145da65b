// A policy with a key.

#include <cachenet/plugin.hpp>

using namespace cachenet::plugin;

/// LRU that saves work by moving only some of the objects that are hit.
class LazyLru : public Policy {
public:
    void declare(Keys& keys) override {
        keys.real(probability_, "probability", "The chance that a hit moves its object", 0, 1);
    }
    bool gives_order() const override { return true; }

    void on_hit(Cache& cache, const Access& access) override {
        if (cache.random() < probability_) cache.move_to_top(access.object);
    }

    /// The cache keeps the order, so there is nothing else to save.
    void serialize(Archive& /*archive*/) override {}

private:
    double probability_ = 0.1;
};

CACHENET_PLUGIN(registry) {
    registry.add<LazyLru>("lazy-lru");
}
