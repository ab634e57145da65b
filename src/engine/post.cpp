#include "engine/post.hpp"

#include <algorithm>
#include <map>

namespace cachenet {
namespace {

/// Frees what was taken, once that outweighs what would have to move.
void discard_taken(Mailbox& box) {
    if (2 * box.taken >= box.arrived.size()) box.arrived.drop_front(std::exchange(box.taken, 0));
}

}  // namespace

Messages Mailbox::take_before(Time until) {
    const Messages due = messages_before(arrived.view().subspan(taken), until);
    taken += due.size();
    all_taken += due.size();
    return due;
}

Post::Post(const Plan& plan, Communicator& ranks) : ranks_(ranks), mailboxes_(plan.lanes.size()) {
    std::map<int, Bundle> outgoing;
    std::map<int, Bundle> incoming;
    for (std::size_t lane = 0; lane < plan.lanes.size(); ++lane) {
        const int from = plan.islands[plan.lanes[lane].from].rank;
        const int to = plan.islands[plan.lanes[lane].to].rank;
        if (from != ranks.rank() && to != ranks.rank()) continue;
        mailboxes_[lane] = std::make_unique<Mailbox>();
        mailboxes_[lane]->for_chores = plan.lanes[lane].for_chores;
        Bundle& bundle = from == to ? local_ : to == ranks.rank() ? incoming[from] : outgoing[to];
        bundle.push_back(mailboxes_[lane].get());
    }
    for (auto& [rank, bundle] : outgoing) {
        outgoing_parcels_.push_back({rank});
        outgoing_.push_back(std::move(bundle));
    }
    for (auto& [rank, bundle] : incoming) {
        incoming_parcels_.push_back({rank});
        incoming_.push_back(std::move(bundle));
    }
    for (const std::uint32_t lane : plan.lane_of_channel) {
        const bool here = lane != Plan::no_lane && mailboxes_[lane] != nullptr;
        outboxes_.push_back(here ? &mailboxes_[lane]->sent : nullptr);
    }
}

Outlook Post::deliver() {
    for (std::size_t i = 0; i < outgoing_.size(); ++i) {
        outgoing_parcels_[i].bytes.clear();
        Packer packer(outgoing_parcels_[i].bytes);
        for (Mailbox* box : outgoing_[i]) {
            packer(box->sent);
            messages_sent_away_ += box->sent.size();
            box->sent.clear();
        }
    }
    ranks_.exchange(outgoing_parcels_, incoming_parcels_);

    Outlook earliest;
    const auto note = [&](const Mailbox& box) {
        Time& time = box.for_chores ? earliest.chore : earliest.next;
        time = std::min(time, box.next_time());
    };
    for (std::size_t i = 0; i < incoming_.size(); ++i) {
        Unpacker unpacker(incoming_parcels_[i].bytes.view());
        for (Mailbox* box : incoming_[i]) {
            discard_taken(*box);
            const std::size_t count = unpacker.length(0);
            unpacker.each(std::span(box->arrived.room(count), count));
            box->arrived.commit(count);
            note(*box);
        }
    }
    for (Mailbox* box : local_) {
        discard_taken(*box);
        if (box->arrived.empty()) {
            box->arrived.swap(box->sent);
        } else {
            box->arrived.append(box->sent.view());
            box->sent.clear();
        }
        note(*box);
    }
    return earliest;
}

}  // namespace cachenet
