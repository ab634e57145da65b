#include "cachenet/cache/custom_policy.hpp"

#include "plugin/registration.hpp"

namespace cachenet {

/// Runs a program's CustomPolicy as if it were a plugin's policy.
class Custom final : public plugin::Policy {
public:
    explicit Custom(std::unique_ptr<CustomPolicy> policy) : policy_(std::move(policy)) {}

    void on_request(plugin::Cache& /*cache*/, const plugin::Access& access) override {
        turn_to(access);
    }
    void on_hit(plugin::Cache& /*cache*/, const plugin::Access& access) override {
        policy_->on_hit(access.object);
    }
    bool admits(plugin::Cache& /*cache*/, const plugin::Access& access) override {
        return policy_->admits(access.object, access.bytes);
    }
    plugin::Object victim(plugin::Cache& /*cache*/, const plugin::Access& newcomer) override {
        turn_to(newcomer);
        return policy_->victim();
    }
    void on_insert(plugin::Cache& /*cache*/, const plugin::Access& access) override {
        turn_to(access);
        policy_->on_insert(access.object);
    }
    void on_remove(plugin::Cache& /*cache*/, plugin::Object object) override {
        policy_->on_remove(object);
    }

    void serialize(plugin::Archive& archive) override {
        if (archive.is_reading()) return policy_->restore(archive.bytes());
        for (char byte : policy_->save()) archive(byte);
    }

private:
    void turn_to(const plugin::Access& access) {
        policy_->access_ = {access.object, access.bytes, access.seconds};
    }

    std::unique_ptr<CustomPolicy> policy_;
};

void register_policy(const std::string& name, std::function<std::unique_ptr<CustomPolicy>()> make) {
    add_registration(name, "",
                     {.kind = ComponentKind::policy,
                      .make = [make = std::move(make)] { return std::make_unique<Custom>(make()); },
                      .can_save = true});
}

std::string CustomPolicy::save() const {
    throw Error("a custom policy needs `save` and `restore` for checkpoints");
}

void CustomPolicy::restore(const std::string& /*saved*/) {
    throw Error("a custom policy needs `save` and `restore` for checkpoints");
}

}  // namespace cachenet
