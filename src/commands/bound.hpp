#pragma once

#include <mutex>

#include "study/method.hpp"

namespace cachenet {

/// The method of `cachenet bound`: how many hits the best way of caching could have.
class Bound final : public Method {
public:
    std::vector<std::string> assumptions() const override {
        return {"topology.levels=[1]", "strategy.name=lce"};
    }
    bool uses_strategy() const override { return false; }
    bool replays_often() const override { return true; }
    Estimate check(const Variant& variant, const Communicator& ranks, UnusedKeys& unused,
                   bool is_only_run) const override;
    Datasets run(const Variant& variant, const Assignment& assignment) const override;

private:
    // Runs that differ only in their policy or strategy have the same bounds.
    mutable std::mutex mutex_;
    mutable std::map<std::string, Datasets> known_;
};

}  // namespace cachenet
