#include "engine/exchange.hpp"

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

Exchange::Exchange(const Plan& plan, Communicator& ranks)
    : ranks_(ranks), mailboxes_(plan.connections.size()) {
    std::map<int, Bundle> outgoing;
    std::map<int, Bundle> incoming;
    for (std::size_t connection = 0; connection < plan.connections.size(); ++connection) {
        const int from = plan.processes[plan.connections[connection].from].rank;
        const int to = plan.processes[plan.connections[connection].to].rank;
        if (from != ranks.rank() && to != ranks.rank()) continue;
        mailboxes_[connection] = std::make_unique<Mailbox>();
        mailboxes_[connection]->is_background = plan.connections[connection].is_background;
        Bundle& bundle = from == to ? local_ : to == ranks.rank() ? incoming[from] : outgoing[to];
        bundle.push_back(mailboxes_[connection].get());
    }
    for (auto& [rank, bundle] : outgoing) {
        outgoing_parcels_.push_back({rank});
        outgoing_.push_back(std::move(bundle));
    }
    for (auto& [rank, bundle] : incoming) {
        incoming_parcels_.push_back({rank});
        incoming_.push_back(std::move(bundle));
    }
    for (const std::uint32_t connection : plan.connection_of_channel) {
        const bool here = connection != Plan::no_connection && mailboxes_[connection] != nullptr;
        outboxes_.push_back(here ? &mailboxes_[connection]->sent : nullptr);
    }
}

void Exchange::hurry() {
    has_started_ ? ranks_.help_exchange() : start();
}

void Exchange::start() {
    for (std::size_t i = 0; i < outgoing_.size(); ++i) {
        outgoing_parcels_[i].bytes.clear();
        Packer packer(outgoing_parcels_[i].bytes);
        for (Mailbox* box : outgoing_[i]) {
            packer.length(box->sent.size());
            packer.raw(box->sent.view());
            messages_sent_away_ += box->sent.size();
            box->sent.clear();
        }
    }
    ranks_.start_exchange(outgoing_parcels_, incoming_parcels_);
    has_started_ = true;
}

Pending Exchange::deliver() {
    if (!has_started_) start();
    ranks_.finish_exchange();
    has_started_ = false;

    Pending earliest;
    const auto note = [&](const Mailbox& box) {
        Time& time = box.is_background ? earliest.background : earliest.next;
        time = std::min(time, box.next_time());
    };
    for (std::size_t i = 0; i < incoming_.size(); ++i) {
        Unpacker unpacker(incoming_parcels_[i].bytes.view());
        for (Mailbox* box : incoming_[i]) {
            discard_taken(*box);
            const std::size_t count = unpacker.length(0);
            unpacker.raw(std::span(box->arrived.room(count), count));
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
