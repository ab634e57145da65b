#include "engine/exchange.hpp"

#include <algorithm>
#include <bit>
#include <map>

#include "engine/wire.hpp"

namespace cachenet {
namespace {

/// Frees what was taken, once that outweighs what would have to move.
void discard_taken(Mailbox& box) {
    if (2 * box.taken >= box.arrived.size()) box.arrived.drop_front(std::exchange(box.taken, 0));
}

void sample_packing(Mailbox& box) {
    constexpr std::size_t enough = 256;
    const Messages waiting = box.arrived.view().subspan(box.taken);
    if (waiting.empty()) return;
    const Messages sample = waiting.first(std::min(waiting.size(), enough));
    box.sampled += sample.size();
    box.sampled_bytes += wire::size_of(sample);
}

}  // namespace

Exchange::Exchange(const Share& share, std::size_t channels, Communicator& ranks)
    : ranks_(ranks), by_channel_(channels) {
    mailboxes_.reserve(share.ends.size());
    std::map<int, Bundle> outgoing;
    std::map<int, Bundle> incoming;
    for (const auto& [number, connection, from, to] : share.ends) {
        Mailbox& box = mailboxes_.emplace_back();
        box.number = number;
        box.from = connection.from;
        box.to = connection.to;
        box.from_rank = from;
        box.to_rank = to;
        box.is_background = connection.is_background;
        Bundle& bundle = from == to ? local_ : to == ranks.rank() ? incoming[from] : outgoing[to];
        bundle.push_back(&box);
    }
    for (auto& [rank, bundle] : outgoing) {
        outgoing_buffers_.push_back({rank});
        outgoing_.push_back(std::move(bundle));
    }
    for (auto& [rank, bundle] : incoming) {
        incoming_buffers_.push_back({rank});
        incoming_.push_back(std::move(bundle));
    }
    for (const auto& [channel, place] : share.channels) by_channel_[channel] = &mailboxes_[place];
}

Mailbox* Exchange::find(std::uint32_t connection) {
    const auto found = std::ranges::lower_bound(mailboxes_, connection, {}, &Mailbox::number);
    return found != mailboxes_.end() && found->number == connection ? &*found : nullptr;
}

void Exchange::hurry() {
    has_started_ ? ranks_.help_exchange() : start();
}

void Exchange::start() {
    for (std::size_t i = 0; i < outgoing_.size(); ++i) {
        outgoing_buffers_[i].bytes.clear();
        for (Mailbox* box : outgoing_[i]) {
            wire::write(box->sent.view(), outgoing_buffers_[i].bytes);
            messages_sent_away_ += box->sent.size();
            box->sent.clear();
        }
    }
    ranks_.start_exchange(outgoing_buffers_, incoming_buffers_);
    has_started_ = true;
}

Pending Exchange::deliver() {
    if (!has_started_) start();
    ranks_.finish_exchange();
    has_started_ = false;

    Pending earliest;
    const auto note = [&](const Mailbox& box) {
        const Time next = box.next_time();
        if (next == never) return;
        Time& time = box.is_background ? earliest.background : earliest.next;
        time = std::min(time, next);
        *box.receivers_next = std::min(*box.receivers_next, next);
    };
    for (std::size_t i = 0; i < incoming_.size(); ++i) {
        std::span<const std::byte> rest = incoming_buffers_[i].bytes.view();
        for (Mailbox* box : incoming_[i]) {
            discard_taken(*box);
            rest = wire::read(rest, box->arrived);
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
    // Ever more rarely, so that it costs a long run nothing.
    if (std::has_single_bit(++deliveries_)) std::ranges::for_each(mailboxes_, sample_packing);
    return earliest;
}

}  // namespace cachenet
