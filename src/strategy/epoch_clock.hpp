#pragma once

#include "engine/model.hpp"

namespace cachenet {

/// Cuts a process's batches at the ends of epochs, wherever the windows end. An epoch without
/// messages passes unnoticed, so idle time costs nothing and a run comes to an end.
class EpochClock {
public:
    /// With `never`, no epoch ends.
    explicit EpochClock(Time epoch) : epoch_(epoch) {}

    /// The alarm that the process must ask for.
    Time next_end() const { return end_; }

    /// Calls `handle(messages)` and `end_epoch(time)` in the order of time.
    void run(const Window& turn, const auto& handle, const auto& end_epoch) {
        for (Messages rest = turn.batch;;) {
            if (end_ == never && epoch_ != never && !rest.empty()) {
                end_ = epoch_ * (rest.front().time / epoch_ + 1);
            }
            const Messages within = messages_before(rest, end_);
            if (!within.empty()) handle(within);
            rest = rest.subspan(within.size());
            if (end_ >= turn.until) return;
            end_epoch(std::exchange(end_, never));
        }
    }

private:
    Time epoch_;
    Time end_ = never;
};

}  // namespace cachenet
