#include "node/http_rules.hpp"

namespace cachenet {

HttpRules::HttpRules(const ServerSetup& setup, NodeId id, ContentStore& store)
    : availability_(setup.spec.network, *setup.outages, id),
      storage_(store.storage()),
      router_(store.router()),
      next_shard_change_(router_ != nullptr ? Time{0} : never),
      needs_(setup.needs),
      id_(id),
      has_cache_(id != no_node && setup.spec.network.has_cache(id)),
      hears_updates_(id != no_node && setup.strategy.hears_updates(id)),
      numbers_requests_(setup.spec.logs_requests() || setup.spec.tracks_requests()),
      logs_requests_(setup.spec.logs_requests()),
      logs_all_refreshes_(setup.spec.http && setup.spec.http->logs_all_refreshes),
      delivery_(setup.spec.update_delivery),
      refetch_mode_(needs_.reach == Reach::all_caches ? Mode::each_node : Mode::origin) {
    if (id == no_node) return;
    store.keep_ages(setup.spec, id);
    freshness_ = &store.freshness();
    if (setup.spec.tracks_requests() && setup.spec.network.has_users(id))
        tracker_ = std::make_unique<RequestTracker>(setup.spec, id, storage_, *freshness_);
}

void HttpRules::number_request(Context& here, const RequestState& state, HttpState& http) {
    http.row = rows_++;
    Message request = state.request(id_);
    if (tracker_) request.size -= tracker_->begin(http.row);
    if (!logs_requests_) return;
    http.has_row = true;
    if (logs_all_refreshes_) {
        http.asked.row_node_plus_one = id_ + 1;
        http.asked.row = http.row;
    }
    here.recorder().open_row(request);
}

void HttpRules::follow_outages(Time now) {
    if (availability(now).has_lost_cache()) freshness_->discard_all();
    if (now >= next_shard_change_) change_shards(now);
    next_outage_change_ = std::min(availability_.next_change(), next_shard_change_);
}

void HttpRules::change_shards(Time now) {
    next_shard_change_ = router_->advance_to(
        now, [&](ObjectId object) { freshness_->note_next_cause(object, Cause::purged); });
}

Message HttpRules::as_served(const RequestState& state, const HttpState& http, Time now) {
    Message request = state.request(id_);
    if (tracker_ && state.is_local && !http.is_refresh())
        request.size -= tracker_->unsent_of(http.row);
    if (now >= next_shard_change_) change_shards(now);
    if (router_ != nullptr) request.object = router_->alias_of(request.object);
    return request;
}

bool HttpRules::skips_unusual(RequestState& state, bool is_origin) {
    const bool is_cache = has_cache_ && !is_origin;
    if (state.mode == Mode::pass && is_cache) state.seen = Seen::pass;
    if (!availability_.is_down()) return false;
    if ((state.mode == Mode::each_node || state.mode == Mode::pass) && is_cache)
        state.seen = Seen::down;
    if (state.mode == Mode::each_node && needs_.moves_copies && !is_origin) return false;
    if (state.mode == Mode::peer) {
        state.mode = Mode::origin;
        state.target = no_node;
    }
    return true;
}

void HttpRules::record_refetch(Context& here, const RequestState& state, bool is_storable,
                               bool is_confirmed) {
    if (!state.is_measured) return;
    const bool rewrites =
        is_storable && !is_confirmed && state.seen != Seen::wait && storage_.holds(state.object);
    here.recorder().record(
        Receipt{.node = id_,
                .rewritten = rewrites ? state.size : 0,
                .tier = rewrites ? storage_.tier_of(state.object) : std::uint8_t{0},
                .is_revalidation = is_confirmed});
}

void HttpRules::note_not_stored(const RequestState& state, const HttpState& http,
                                bool is_storable) {
    const ObjectId object = state.object;
    if (is_sampled_cause(state.cause)) {
        const bool is_kept = is_storable && decides_for_path(state) && storage_.holds(object);
        freshness_->note_next_cause(object, is_kept ? Cause::evicted : Cause::not_admitted);
    }
    if (is_storable) return;
    if (is_cache_for(state, http) && freshness_->rules().refuses_stale) {
        freshness_->discard(object, Cause::expired_and_gone);
    } else if (http.is_refresh()) {
        freshness_->set_refreshing(object, false);
    }
}

bool HttpRules::serve_stale_on_error(Context& here, const RequestState& state,
                                     const HttpState& http, Reply& reply) {
    const bool has_copy = state.cause == Cause::expired && !availability_.is_down() &&
                          freshness_->serves_on_error(freshness_->peek(state.object), here.now()) &&
                          storage_.holds(state.object);
    if (!has_copy) return false;
    reply.headers = {};
    set_from_copy(reply.headers, http, true, here.now());
    reply.answer = {.server = id_};
    record_late_hit(here, state, http);
    return true;
}

void HttpRules::record_late_hit(Context& here, const RequestState& state,
                                const HttpState& http) const {
    if (!state.is_measured || http.asked.is_background) return;
    const Message request = state.request(id_);
    here.recorder().record(Visit{.node = id_, .requests = {&request, 1}, .are_served = true});
}

void HttpRules::complete(Context& here, const RequestState& state, const HttpState& http,
                         Trail trail, Completion& completion) {
    completion.is_refresh = http.is_refresh();
    completion.is_own_refresh = http.refresh == Refresh::for_own_user;
    completion.way_to_stand_in = http.detour;
    if (http.has_row) {
        completion.row = {.number = http.row,
                          .ended = here.now(),
                          .trail = trail.after(http.is_refresh() ? Seen::stale : Seen::none),
                          .awaits_refresh = http.starts_refresh};
    } else if (http.asked.has_row()) {
        here.recorder().continue_row(id_, http.asked.place(), trail, here.now());
    }
    if (tracker_) tracker_->complete(completion, state, http, trail[0]);
}

HttpState HttpRules::refresh_after(const RequestState& state, const HttpState& cause) const {
    RequestHeaders asked{.ttl = cause.asked.ttl, .is_background = true};
    if (state.is_local || continues_row(state, cause)) {
        asked.caches_below = cause.asked.caches_below + 1;
        asked.row_node_plus_one = cause.asked.row_node_plus_one;
        asked.row = cause.asked.row;
    }
    return {.asked = asked,
            .own = cause.own,
            .row = cause.row,
            .revalidates = freshness_->rules().revalidates,
            .refresh = state.is_local ? Refresh::for_own_user : Refresh::for_node_below,
            .has_row = cause.has_row && state.is_local};
}

bool HttpRules::on_update(Update update, Time now) {
    const UpdateDelivery delivery = update.is_purge() ? UpdateDelivery::purge : delivery_;
    drop_lost_copies(now);
    if (tracker_ && delivery == UpdateDelivery::purge) tracker_->on_purge(update.object);
    freshness_->on_update(update.object, delivery, now);
    // The strategy only drops a copy at the shard that is in charge.
    if (router_ != nullptr && delivery == UpdateDelivery::purge) router_->erase(update.object);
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
    archive(tracker_);
}

}  // namespace cachenet
