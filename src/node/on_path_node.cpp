#include "node/on_path_node.hpp"

namespace cachenet {

void sort_out(Messages requests, const std::uint8_t* hits, MessageBuffer& served,
              MessageBuffer& missed) {
    Message* const one = served.room(requests.size());
    Message* const other = missed.room(requests.size());
    std::size_t count = 0;
    // Append to both lists and advance only one, which avoids a branch on the hit.
    for (std::size_t i = 0; i < requests.size(); ++i) {
        one[count] = other[i - count] = requests[i];
        count += hits[i];
    }
    served.commit(count);
    missed.commit(requests.size() - count);
}

}  // namespace cachenet
