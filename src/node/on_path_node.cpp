#include "node/on_path_node.hpp"

namespace cachenet {

void sort_out(Messages requests, const std::uint8_t* hits, MessageBuffer& served,
              MessageBuffer& missed) {
    Message* const next_served = served.room(requests.size());
    Message* const next_missed = missed.room(requests.size());
    std::size_t count = 0;
    // The place is chosen by an index, which avoids a branch on the hit.
    for (std::size_t i = 0; i < requests.size(); ++i) {
        const std::size_t hit = hits[i];
        Message* const places[] = {next_missed + (i - count), next_served + count};
        *places[hit] = requests[i];
        count += hit;
    }
    served.commit(count);
    missed.commit(requests.size() - count);
}

}  // namespace cachenet
