#include "workload/object_choice.hpp"

namespace cachenet {

ObjectChoice::ObjectChoice(const Workload& workload, NodeId node, Seed seed)
    : workload_(workload),
      shuffled_(workload.demands[node].shuffled),
      reshuffles_(seed, Purpose::ranking, no_node),
      crowd_(seed, Purpose::flash_crowd, node) {
    if (workload.demands[node].has_own_ranking()) {
        const RandomStream::Block keys = RandomStream(seed, Purpose::ranking, node).at(0);
        own_.emplace(workload.objects, keys[0]);
        selection_ = keys[1];
    }
}

/// Following a permutation from one selected rank to the next permutes the selected ranks.
ObjectId ObjectChoice::at_start(std::uint64_t rank) const {
    const auto is_selected = [&] {
        return shuffled_ == 1 || unit_interval(scramble(selection_ + rank)) < shuffled_;
    };
    if (!own_ || !is_selected()) return ObjectId{rank};
    do {
        rank = (*own_)(rank);
    } while (!is_selected());
    return ObjectId{rank};
}

void ObjectChoice::apply(std::span<Message> requests, std::uint64_t first) const {
    if (own_) {
        for (Message& request : requests) request.object = at_start(number_of(request.object));
    }
    if (workload_.reshuffle) reshuffle(requests);
    if (!workload_.flash_crowds.empty()) {
        for (Message& request : requests) divert(request, first++);
    }
}

void ObjectChoice::reshuffle(std::span<Message> requests) const {
    const Time period = *workload_.reshuffle;
    Time period_end = period;
    std::optional<Shuffle> shuffle;
    for (Message& request : requests) {
        if (request.time >= period_end) {
            const std::int64_t periods = request.time / period;
            shuffle.emplace(workload_.objects, reshuffles_.at(periods)[0]);
            period_end = period * (periods + 1);
        }
        if (shuffle) request.object = ObjectId{(*shuffle)(number_of(request.object))};
    }
}

void ObjectChoice::divert(Message& request, std::uint64_t number) const {
    const auto [whether, which] = crowd_.at(number);
    double left = unit_interval(whether);
    for (const FlashCrowd& crowd : workload_.flash_crowds) {
        if (request.time < crowd.start || request.time >= crowd.end) continue;
        if ((left -= crowd.share) < 0) {
            request.object = crowd.objects[scale_to(which, crowd.objects.size())];
            return;
        }
    }
}

}  // namespace cachenet
