#include "node/http_rules.hpp"

namespace cachenet {

HttpRules::HttpRules(const ServerSetup& setup, NodeId id, ContentStore& store)
    : availability_(setup.spec.network, *setup.outages, id),
      storage_(store.storage()),
      needs_(setup.needs),
      id_(id),
      has_cache_(id != no_node && setup.spec.network.has_cache(id)),
      hears_updates_(id != no_node && setup.strategy.hears_updates(id)),
      logs_requests_(setup.spec.logs_requests()),
      delivery_(setup.spec.update_delivery),
      refetch_mode_(needs_.reach == Reach::all_caches ? Mode::each_node : Mode::origin) {
    if (id == no_node) return;
    store.keep_ages(setup.spec, id);
    freshness_ = &store.freshness();
}

void HttpRules::open_row(Context& here, const RequestState& state, HttpState& http) {
    http.has_row = true;
    http.row = rows_++;
    here.recorder().open_row(state.request(id_));
}

bool HttpRules::skips_unusual(RequestState& state, bool is_origin) {
    const bool is_cache = has_cache_ && !is_origin;
    if (state.mode == Mode::pass && is_cache) state.seen = Seen::pass;
    if (!availability_.is_down()) return false;
    if (state.mode == Mode::each_node && is_cache) state.seen = Seen::down;
    if (state.mode == Mode::each_node && needs_.moves_copies && !is_origin) return false;
    if (state.mode == Mode::peer) {
        state.mode = Mode::origin;
        state.target = no_node;
    }
    return true;
}

[[gnu::flatten]] Decision HttpRules::review(Context& here, RequestState& state, HttpState& http,
                                            Decision decision) {
    using State = Freshness::State;
    const ObjectId object = state.object;
    const bool is_hit = decision.action == Decision::Action::serve;
    const Decision refetch =
        refetch_mode_ == Mode::origin ? Decision::fetch(true) : Decision::forward(true);
    const auto record_expired = [&](std::uint64_t count) {
        if (state.is_measured) here.recorder().record(Visit{.node = id_, .expired = count});
    };
    if (availability_.is_down()) return is_hit ? refetch : decision;
    if (!is_hit) {
        if (decision.is_miss && std::exchange(state.seen, Seen::miss) == Seen::none) {
            state.cause = freshness_->cause_of_miss(object);
            if (state.cause == Cause::expired_and_gone) record_expired(freshness_->sample_weight());
        }
        const bool is_cut_off = decision.action == Decision::Action::ask_peer &&
                                !availability_.reaches(*needs_.peers, decision.peer);
        return is_cut_off ? Decision::fetch(decision.is_miss) : decision;
    }

    const std::optional<Freshness::Copy> copy = freshness_->find(object, http.asked.ttl);
    const State found = freshness_->state_of(copy, here.now());
    if (copy) http.own = copy->version;
    if (found == State::fresh || found == State::stale) {
        state.seen = found == State::fresh ? Seen::hit : Seen::stale;
        http.starts_refresh = found == State::stale && !freshness_->set_refreshing(object, true);
        return decision;
    }
    state.seen = Seen::miss;
    if (needs_.stores_on_request && here.can_wait_for_earlier()) return decision;
    http.revalidates = found == State::expired && freshness_->rules().revalidates;
    state.cause = found == State::expired ? Cause::expired : freshness_->cause_of_miss(object);
    if (found == State::expired) record_expired(1);
    return refetch;
}

[[gnu::flatten]] void HttpRules::on_response(Context& here, AnyNode& node,
                                             const RequestState& state, const HttpState& http,
                                             const Message& header, Reply& reply) {
    const Time now = here.now();
    ResponseHeaders& headers = reply.headers;
    Seen seen = state.seen;
    availability_.advance_to(now);
    if (seen == Seen::wait) {
        // The response to the earlier request has brought this node the body, if it lacked that.
        headers.lacks_body = false;
        reply.trail = {};
    }
    if (seen == Seen::hit || seen == Seen::stale) {
        tell_strategy(node, here, state, header, reply, true);
    } else {
        // A cache that is down still counts, so that the levels above it keep their numbers.
        if (seen == Seen::down && state.ruling == Ruling::undecided) ++reply.answer.caches;
        if (headers.cause == Cause::passed) headers.cause = state.cause;
        if (state.ruling != Ruling::undecided || http.is_refresh)
            receive(here, node, state, http, header, reply);
    }

    bool serves_now = seen == Seen::wait && state.ruling == Ruling::hit && !headers.has_failed;
    if (headers.has_failed && state.cause == Cause::expired && !availability_.is_down() &&
        freshness_->serves_on_error(freshness_->peek(state.object), now) &&
        storage_.holds(state.object)) {
        seen = Seen::stale;
        headers = {};
        set_from_copy(headers, http, true, now);
        reply.answer = {.server = id_};
        serves_now = true;
    }
    if (serves_now && state.is_measured && !http.asked.is_background) {
        const Message request = state.request(id_);
        here.recorder().record(Visit{.node = id_, .requests = {&request, 1}, .are_served = true});
    }
    reply.unspent_delay += http.detour;
    reply.trail = reply.trail.after(seen);
}

void HttpRules::receive(Context& here, AnyNode& node, const RequestState& state,
                        const HttpState& http, const Message& header, Reply& reply) {
    const Time now = here.now();
    const ObjectId object = state.object;
    ResponseHeaders& headers = reply.headers;
    drop_lost_copies(now);
    const bool is_confirmed = http.revalidates && headers.lacks_body && !headers.has_failed;
    if (is_confirmed) headers.outdated = std::max(headers.outdated, http.own.outdated.count());
    const Freshness::Copy copy =
        freshness_->received(object, headers.version(), http.asked.ttl, state.arrival, now);
    const bool is_usable = !headers.has_failed && !availability_.is_down();
    const bool is_storable = is_usable && freshness_->is_worth_storing(copy, now);
    if (state.is_measured && (state.cause == Cause::expired || http.is_refresh)) {
        const bool rewrites =
            is_storable && !is_confirmed && state.seen != Seen::wait && storage_.holds(object);
        here.recorder().record(Receipt{
            .node = id_, .rewritten = rewrites ? state.size : 0, .is_revalidation = is_confirmed});
    }

    if (state.ruling != Ruling::undecided)
        tell_strategy(node, here, state, header, reply, is_storable);
    const bool is_cache = state.seen != Seen::none || state.is_wanted || http.is_refresh;
    if (is_storable) {
        if (is_cache) freshness_->store(object, copy);
    } else if (is_usable && is_cache && freshness_->rules().refuses_stale) {
        freshness_->discard(object, Cause::expired_and_gone);
    } else if (http.is_refresh) {
        freshness_->set_refreshing(object, false);
    }
    if (is_usable && is_cache) headers.set(freshness_->told(copy.version, now));
}

HttpState HttpRules::refresh_after(const HttpState& cause, bool is_local) const {
    return {.asked = {.ttl = cause.asked.ttl, .is_background = true},
            .own = cause.own,
            .row = cause.row,
            .revalidates = freshness_->rules().revalidates,
            .is_refresh = true,
            .has_row = cause.has_row && is_local};
}

bool HttpRules::on_update(Update update, Time now) {
    const UpdateDelivery delivery = update.is_purge() ? UpdateDelivery::purge : delivery_;
    drop_lost_copies(now);
    freshness_->on_update(update.object, delivery, now);
    return delivery != UpdateDelivery::none && hears_updates_;
}

std::optional<AgeOfCopy> HttpRules::age_for(const Message& message) const {
    const auto copy =
        message.kind == Message::request ? std::nullopt : freshness_->peek(message.object);
    if (!copy) return std::nullopt;
    return AgeOfCopy{.object = message.object,
                     .generated = copy->version.generated.count(),
                     .ttl = copy->ttl,
                     .is_outdated = copy->version.outdated != never};
}

void HttpRules::take_age(const AgeOfCopy& age, Time now) {
    if (freshness_ == nullptr) return;
    drop_lost_copies(now);
    const Version version{Time{age.generated}, age.is_outdated ? now : never};
    const auto known = freshness_->peek(age.object);
    if (known && known->version.generated >= version.generated) return;
    // The copy moves within one cache, so it keeps its age as if no time had passed.
    freshness_->store(age.object,
                      freshness_->received(age.object, version, age.ttl, now, version.generated),
                      true);
}

void HttpRules::serialize(Archive& archive) {
    archive(rows_, availability_);
    if (freshness_ != nullptr) archive(*freshness_);
}

}  // namespace cachenet
