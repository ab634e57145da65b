#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

namespace cachenet {

/// Decides whether a rank's steps are shared among its threads. Handing out a short step can cost
/// more than it gains, by how much depends on the machine; so it times both ways, and now and then
/// tries the other again.
class ThreadTrial {
public:
    /// What some steps did.
    struct Work {
        double seconds = 0;  ///< Of all threads.
        std::uint64_t messages = 0;
    };

    bool shares() const { return shares_; }

    void add_step(double seconds, const Work& work) {
        spell_.seconds += seconds;
        spell_.work = {spell_.work.seconds + work.seconds, spell_.work.messages + work.messages};
        if (++spell_.steps >= 2 && spell_.seconds >= shortest_spell)
            judge(std::exchange(spell_, {}));
    }

private:
    static constexpr double shortest_spell = 2e-3;
    static constexpr double always_worth_sharing = 1e-3;
    static constexpr int fewest_between_trials = 4;
    static constexpr int most_between_trials = 128;

    struct Spell {
        double seconds = 0;
        Work work;
        std::uint32_t steps = 0;
    };

    void judge(const Spell& spell) {
        const double rate = static_cast<double>(spell.work.messages + spell.steps) / spell.seconds;
        if (spells_to_trial_ > 0) {
            rate_ = (rate_ + rate) / 2;
            if (spell.work.seconds > always_worth_sharing * spell.steps) {
                shares_ = true;
            } else if (--spells_to_trial_ == 0) {
                shares_ = !shares_;
            }
        } else if (--spells_to_trial_ == -2) {  // In the first, the data moved to other cores.
            if (rate <= rate_) shares_ = !shares_;
            spells_to_trial_ = between_trials_ =
                rate > rate_ ? fewest_between_trials
                             : std::min(2 * between_trials_, most_between_trials);
        }
    }

    bool shares_ = true;
    Spell spell_;
    double rate_ = 0;  // Messages a second, of late, the way that is not on trial.
    int between_trials_ = fewest_between_trials;
    int spells_to_trial_ = fewest_between_trials;
};

}  // namespace cachenet
