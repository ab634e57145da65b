#include "node/request_tracker.hpp"

namespace cachenet {
namespace {

/// Returns how many objects each requesting node lists at least, for `output.top`.
std::size_t objects_to_list(const RunSpec& spec) {
    constexpr std::size_t in_all = 1 << 17;
    return std::max(4 * spec.http.value().top, in_all / spec.network.requesters().size());
}

/// Returns what the requester's server would log.
CacheStatus status_of(const Completion& completion, const RequestState& state, Seen seen) {
    if (state.mode == Mode::pass) return CacheStatus::pass;
    // Varnish and nginx log a hit for a request that has waited for another's fetch.
    if (seen == Seen::wait && !completion.has_failed) return CacheStatus::hit;
    if (completion.server != no_node && completion.service.level == 0)
        return completion.is_stale ? CacheStatus::stale : CacheStatus::hit;
    return state.cause == Cause::expired ? CacheStatus::expired : CacheStatus::miss;
}

}  // namespace

RequestTracker::RequestTracker(const RunSpec& spec, NodeId node, Storage& storage,
                               const Freshness& freshness)
    : options_(spec.http.value()),
      node_(node),
      storage_(storage),
      freshness_(freshness),
      capacity_(spec.caches[node].capacity),
      heavy_hitters_(objects_to_list(spec)) {
    if (options_.validation) compared_from_ = options_.validation->start;
}

Bytes RequestTracker::begin(std::uint32_t number) {
    const RequestNote note = std::exchange(next_note_, {});
    if (note.unsent > 0 || note.logged_status != CacheStatus::unknown)
        open_notes_.insert(ObjectId{number}, {note.unsent, note.logged_status});
    return note.unsent;
}

void RequestTracker::complete(Completion& completion, const RequestState& state,
                              const HttpState& http, Seen seen) {
    if (options_.top > 0 && !completion.has_failed) count_load(completion, state);
    if (completion.is_refresh) return;
    completion.is_tracked = true;
    if (const OpenNote* note = open_notes_.find(ObjectId{http.row})) {
        completion.unsent = note->unsent;
        completion.logged_status = note->logged_status;
        open_notes_.erase(ObjectId{http.row});
    }
    if (options_.validation && is_compared(state.arrival))
        completion.simulated_status = status_of(completion, state, seen);
}

/// The real cache may hold objects from before the log, until the simulated one has filled.
bool RequestTracker::is_compared(Time arrival) {
    // Large objects may never fill the last part of a cache.
    const bool is_full = storage_.usage().used >= capacity_.amount - capacity_.amount / 10;
    if (is_full && options_.validation.value().begins_when_full)
        compared_from_ = std::min(compared_from_, arrival);
    return arrival >= compared_from_;
}

void RequestTracker::count_load(const Completion& completion, const RequestState& state) {
    const bool is_fetch = completion.server == no_node && !completion.is_shared;
    HeavyHitters::Object* object = heavy_hitters_.find(state.object);
    if (object == nullptr && !is_fetch) return;
    if (object == nullptr) object = &heavy_hitters_.add(state.object);
    if (is_fetch) {
        Cause cause = completion.is_refresh      ? Cause::expired
                      : state.seen == Seen::miss ? state.cause
                                                 : completion.cause;
        // The node itself follows the past of only a sample of the objects.
        if (cause == Cause::unknown)
            cause = state.arrival >= object->dropped_at ? Cause::expired : object->next_cause;
        object->load.bytes += completion.origin_spared_body ? 0 : state.size;
        ++object->load.fetches[static_cast<std::size_t>(cause)];
    }
    const std::optional<Freshness::Copy> copy = freshness_.peek(state.object);
    object->next_cause = storage_.holds(state.object) ? Cause::evicted : Cause::not_admitted;
    object->dropped_at = copy ? freshness_.removal_of(copy->expires) : never;
}

void RequestTracker::on_purge(ObjectId object) {
    HeavyHitters::Object* const listed = heavy_hitters_.find(object);
    if (listed == nullptr || !storage_.holds(object)) return;
    listed->next_cause = Cause::purged;
    listed->dropped_at = never;
}

void RequestTracker::report(Recorder& recorder) const {
    if (options_.validation) recorder.record(ColdTime{node_, compared_from_});
    if (options_.top > 0)
        recorder.record(HeaviestObjects{heavy_hitters_.loads(), heavy_hitters_.floor()});
}

}  // namespace cachenet
