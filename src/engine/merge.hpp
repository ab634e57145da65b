#pragma once

#include <vector>

#include "core/message.hpp"

namespace cachenet {

/// Merges sorted runs of messages by time. It keeps its memory from one call to the next.
class Merger {
public:
    /// Ties go to the earlier run. No run may be empty. The result is valid until the next call,
    /// and while the runs are.
    Messages merge(std::span<const Messages> runs);

private:
    void play_tournament(std::span<const Messages> runs, Time start, int run_bits,
                         std::span<Message> out);

    MessageBuffer merged_;
    std::vector<Messages> rest_;
    std::vector<std::uint64_t> losers_;
    std::vector<std::uint64_t> winners_;
};

}  // namespace cachenet
