#pragma once

#include "cache/admission.hpp"
#include "cache/policies/plugin_policy.hpp"

namespace cachenet {

/// Stands for an admission rule that a plugin has registered.
class PluginAdmission final : public Admission::Filter {
public:
    PluginAdmission(const AdmissionOptions& options, const RandomStream& random)
        : registration_(*options.plugin),
          rule_(registration_.instance<plugin::Admission>(options.plugin_values.get())),
          random_(random) {}

    void on_hit(const Access& request) override {
        registration_.call([&] { rule_->on_hit(for_plugin(request)); });
    }
    bool admits(const Access& request, const Admission::State& cache) override {
        plugin::Miss miss{for_plugin(request)};
        if (cache.rival) miss.victim = number_of(*cache.rival);
        Draws draws(random_);
        return registration_.call([&] { return rule_->admits(miss, draws); });
    }
    void serialize(Archive& archive) override {
        registration_.serialize(archive, *rule_);
        archive(random_);
    }

private:
    struct Draws final : WithRandom<plugin::Random> {
        using WithRandom::WithRandom;
    };

    const Registration& registration_;
    std::unique_ptr<plugin::Admission> rule_;
    RandomStream random_;
};

}  // namespace cachenet
