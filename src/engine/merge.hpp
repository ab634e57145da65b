#pragma once

#include <array>
#include <vector>

#include "core/message.hpp"

namespace cachenet {

/// A tree of losers (Knuth 5.4.1). A key is the time with the run's number in its low bits, so a
/// match is a minimum and a maximum, with no branch to mispredict.
struct Tournament {
    std::vector<Messages> rests;  ///< What is left of each run.
    std::vector<std::uint64_t> losers;
    std::vector<std::uint64_t> winners;
};

/// Merges sorted runs of messages by time. It keeps its memory from one call to the next.
class Merger {
public:
    /// Ties go to the earlier run. No run may be empty. The result is valid until the next call,
    /// and while the runs are.
    Messages merge(std::span<const Messages> runs);

private:
    void play_tournaments(std::span<const Messages> runs, Time first, Time last,
                          std::span<Message> out);

    MessageBuffer merged_;
    std::array<Tournament, 2> tournaments_;
};

}  // namespace cachenet
