#pragma once

#include <fmt/format.h>

#include "spec/keys.hpp"

namespace cachenet {

/// The keys of a strategy that divides space by popularity.
struct EpochOptions {
    bool measures_popularity = false;
    Time epoch = latest_time;

    void declare(Keys& keys) {
        static constexpr Time shortest = std::chrono::microseconds{1};
        static constexpr Time longest = latest_time / 4;
        const Workload& workload = keys.spec().workload;
        keys.assume("strategy.popularity", [&] { return workload.trace ? "measured" : "known"; });
        keys.choice(
            measures_popularity,
            {"strategy.popularity", "", "Whether space goes by known or by measured popularity"},
            {"known", "measured"});
        keys.assume("strategy.epoch", [&] {
            return fmt::format("{} ns",
                               std::clamp(workload.time_of(1e5), shortest, longest).count());
        });
        keys.time(epoch, {"strategy.epoch", "", "How often space is divided anew"}, shortest,
                  longest);
    }

    void check_known(const Workload& workload) const {
        if (!workload.trace || measures_popularity) return;
        throw Refusal("strategy.popularity",
                      "the popularity in a trace is not known; choose \"measured\"");
    }
};

}  // namespace cachenet
