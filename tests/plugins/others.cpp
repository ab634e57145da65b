// A plugin with the components that the examples lack.

#include <list>
#include <map>

#include <cachenet/plugin.hpp>

using namespace cachenet::plugin;

/// LRU in a list of its own, which does not use the cache's order.
class ListLru : public Policy {
public:
    void on_hit(Cache& /*cache*/, const Access& access) override {
        objects_.remove(access.object);
        objects_.push_front(access.object);
    }
    Object victim(Cache& /*cache*/, const Access& /*newcomer*/) override { return objects_.back(); }
    void on_insert(Cache& /*cache*/, const Access& access) override {
        objects_.push_front(access.object);
    }
    void on_remove(Cache& /*cache*/, Object object) override { objects_.remove(object); }
    void serialize(Archive& archive) override { archive(objects_); }

private:
    std::list<Object> objects_;
};

struct LcdNode : Node {
    bool on_response(Context& /*here*/, const Request& /*request*/,
                     const Response& response) override {
        return response.caches_below_server == 1;
    }
};

/// Admits an object from its second miss on.
class SecondMiss : public Admission {
public:
    bool admits(const Miss& miss, Random& /*random*/) override {
        return ++misses_[miss.object] > 1;
    }
    void serialize(Archive& archive) override { archive(misses_); }

private:
    std::map<Object, int> misses_;
};

/// It has state, but no `serialize`.
class Forgetful : public Policy {
public:
    bool admits(Cache& /*cache*/, const Access& /*access*/) override { return ++misses_ % 2 == 0; }

private:
    std::uint64_t misses_ = 0;
};

CACHENET_PLUGIN(registry) {
    registry.add<ListLru>("list-lru");
    registry.add<LcdNode>("lcd-node");
    registry.add<SecondMiss>("second-miss");
    registry.add<Forgetful>("forgetful");
}
