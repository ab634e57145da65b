#include "driver/pipelined.hpp"

namespace cachenet {
namespace {

/// The driver's part of a window's scratch. The node has the rest.
enum ScratchUse : std::size_t { served_here, not_own, going_on, for_the_node };

}  // namespace

Pipelined::Pipelined(const Roster& roster, Usage& usage)
    : Context(recorder_, false),
      recorder_(roster.spec),
      id_(roster.seats.front().node),
      meter_(usage),
      network_(roster.spec.network),
      origin_of_(roster.spec.origin_choice()),
      sorts_out_(!network_.has_one_origin() || network_.origins().front() == id_ ||
                 (roster.spec.workload.traits.has_operations && network_.has_users(id_))),
      onward_(roster.onward),
      reports_(roster.reports.front()) {
    recorder_.follow(roster.needs.dispatch);
}

void Pipelined::passing_on(const Message& cause, const auto& work) {
    now_ = cause.time;
    is_measured_ = cause.measured;
    MessageBuffer& spare = window_->scratch[going_on];
    spare.clear();
    upstream_ = &onward_.outbox(*window_, spare);
    const std::size_t before = upstream_->size();
    work();
    const std::span<Message> sent = upstream_->view().subspan(before);
    if (is_measured_ && onward_) {
        recorder_.misses(id_, sent);
    } else if (is_measured_) {
        const auto is_other = [](const Message& one) { return one.kind != Message::request; };
        auto end = std::find_if(sent.begin(), sent.end(), is_other);
        for (auto next = end; next != sent.end(); ++next) end += is_other(*end = *next) ? 0 : 1;
        recorder_.misses_to_origin(id_, {sent.begin(), end});
    }
    onward_.flush(*window_, spare);
}

void Pipelined::advance(const Window& window) {
    window_ = &window;
    scratch_ = &window.scratch[for_the_node];
    recorder_.bind(window.tally);
    for (Messages rest = window.batch;;) {
        const Time next_timer = pending().next;
        if (!rest.empty() && rest.front().time < next_timer) {
            const Messages part = first_part(
                messages_before(rest, may_set_timer() ? rest.front().time + Time{1} : next_timer));
            handle(part);
            rest = rest.subspan(part.size());
        } else if (next_timer < window.until) {
            const Message timer = timers_.front();
            timers_.erase(timers_.begin());
            meter_.set(timer.measured);
            passing_on(timer, [&] { on_control(timer); });
        } else {
            return;
        }
    }
}

Messages Pipelined::first_part(Messages messages) const {
    constexpr std::size_t longest = 512;
    const Message first = messages.front();
    const auto is_like_first = [&](const Message& message) {
        return message.measured == first.measured &&
               (message.kind == Message::update) == (first.kind == Message::update);
    };
    const std::size_t limit = std::min(longest, messages.size());
    std::size_t length = 1;
    // Mostly they are of one kind too, which is quicker to see.
    while (length < limit && messages[length].kind == first.kind &&
           messages[length].measured == first.measured)
        ++length;
    while (length < limit && is_like_first(messages[length])) ++length;
    while (length < messages.size() && messages[length].time == messages[length - 1].time &&
           is_like_first(messages[length]))
        ++length;
    return messages.first(length);
}

void Pipelined::handle(Messages part) {
    if (part.front().kind == Message::update) {
        return passing_on(part.front(), [&] {
            for (const Message& update : part) {
                now_ = update.time;
                if (update.is_purge()) meter_.set(update.measured);
                on_update(update.entry());
            }
        });
    }
    if (sorts_out_) part = without_own(part);
    if (part.empty()) return;
    meter_.set(part.front().measured);
    MessageBuffer& served = window_->scratch[served_here];
    served.clear();
    passing_on(part.front(), [&] { on_batch(part, served); });
    if (is_measured_) recorder_.hits(id_, served.view());
}

Messages Pipelined::without_own(Messages part) {
    MessageBuffer& own = window_->scratch[served_here];
    MessageBuffer& others = window_->scratch[not_own];
    own.clear();
    others.clear();
    std::uint64_t passes = 0;
    for (const Message& message : part) {
        const bool is_own = message.kind == Message::request &&
                            network_.origins()[origin_of_(message.object)] == id_;
        (is_own || message.kind == Message::pass ? own : others).push(message);
        if (message.kind != Message::pass) continue;
        own.view().back().kind = Message::request;
        ++passes;
    }
    if (part.front().measured && passes > 0) recorder_.passed(passes);
    if (part.front().measured) recorder_.misses_to_origin(id_, own.view());
    return others.view();
}

void Pipelined::set_timer(const Message& timer, bool /*is_background*/) {
    const auto is_later = [&](const Message& other) { return other.time > timer.time; };
    timers_.insert(std::find_if(timers_.begin(), timers_.end(), is_later), timer);
}

void Pipelined::tell_coordinator(const Message& message) {
    if (reports_) window_->outbox(*reports_).push(message);
}

void Pipelined::carry(Direction direction, Bytes size) {
    const Route& route = network_.route(id_);
    if (is_measured_ && route.hops > 0)
        recorder_.carried(direction == Direction::up ? route.arc : reverse_of(route.arc), size);
}

void Pipelined::transfer(NodeId /*from*/, NodeId to, const Access& version) {
    if (is_measured_) recorder_.pushed(to, version);
}

}  // namespace cachenet
