#include "recorder/recorder.hpp"

#include "cache/shards.hpp"
#include "recorder/request_log.hpp"

namespace cachenet {

Wide Recorder::record(const Completion& completion, Messages requests) {
    if (requests.empty()) return 0;
    count_served(completion, requests);
    return tally_->record(completion.service, requests);
}

void Recorder::record_slice(const Completion& completion, const Message& slice) {
    if (completion.row) add_to_log(completion, slice);
    ++dataset("summary/slices")[0];
    dataset("summary/slice_hits")[0] +=
        completion.server != no_node && !completion.has_failed ? 1 : 0;
}

void Recorder::record_further_slice(const Completion& completion, const Message& slice) {
    const Tally::Served bytes{0, slice.size};
    Tally::Step& step = tally_->series.at(slice.time);
    if (completion.has_failed) {
        tally_->attribute(slice, {.bytes = slice.size});
        if (tally_->classes > 0) tally_->failed_by_class[class_of(slice.object)] += bytes;
        return http_counts().failed.at(slice.time) += bytes;
    }
    tally_->add(completion.service, bytes);
    tally_->attribute(slice, Tally::Traffic::of(completion.service, bytes));
    if (const std::size_t classes = tally_->classes; classes > 0)
        tally_->by_class[tally_->row_of(completion.service) * classes + class_of(slice.object)] +=
            bytes;
    if (completion.server != no_node) {
        step.hits += bytes;
        if (completion.is_shared) {
            ++tally_->aggregated_hits[completion.server];
            return;
        }
        ++tally_->nodes[completion.server].hits;
        // In any other run, a cache counts the hits of its tiers itself.
        TierCounts* counts = counts_of_tier(completion.server, completion.tier);
        if (counts != nullptr && (spec_.timed || spec_.http)) ++counts->hits;
        return;
    }
    step.misses += bytes;
    if (completion.is_shared || completion.origin_spared_body) count_spared({&slice, 1}, 0);
    if (!completion.is_shared) record(OriginSend{{{slice.object, 0}, slice.time}, true});
}

void Recorder::count_spared(Messages requests, std::uint64_t unseen) {
    for (const Message& request : requests) {
        tally_->series.at(request.time).aggregated += {unseen, request.size};
        tally_->attribute(request, {.origin_bytes = -Wide{request.size}});
    }
}

void Recorder::count_tracked(const Completion& completion, const Message& request) {
    if (completion.unsent > 0 && !completion.has_failed) {
        if (completion.service.moves_body) tally_->bytes_moved += completion.unsent;
        const bool is_miss = completion.server == no_node;
        if (is_miss && !completion.is_shared && !completion.origin_spared_body)
            record(OriginSend{
                {{request.object, completion.unsent}, request.time}, false, request.node});
        // The tally sees for itself whether the user's part is too large.
        const std::span<const Bytes> largest = tally_->largest_objects;
        if (is_miss && !largest.empty() && request.size <= largest[request.node])
            tally_->check_size(request, completion.unsent);
    }
    if (!tally_->validation) return;
    ValidationCounts& counts = *tally_->validation;
    if (completion.simulated_status == CacheStatus::unknown) {
        ++counts.cold_requests;
    } else if (completion.logged_status == CacheStatus::unknown) {
        ++counts.unknown_requests;
    } else {
        counts.add({.time = request.time,
                    .object = request.object,
                    .node = request.node,
                    .logged = completion.logged_status,
                    .simulated = completion.simulated_status},
                   request.size);
    }
}

void Recorder::count_unserved(const Completion& completion, const Message& request) {
    if (!completion.is_refresh) {
        tally_->extend_span(request.time, request.time);
        tally_->span.last_answer = std::max(tally_->span.last_answer, request.time);
        tally_->record_failure(request);
    } else if (!completion.has_failed) {
        if (completion.server == no_node && !completion.is_shared)
            record(OriginSend{
                .sent = {{request.object, completion.origin_spared_body ? 0 : request.size},
                         request.time},
                .is_fetch = true,
                .requester = completion.is_own_refresh ? request.node : no_node});
        if (completion.service.moves_body) tally_->bytes_moved += request.size;
    }
}

void Recorder::add_to_shard_series(NodeId node, Messages messages) {
    const std::uint32_t first = tally_->first_shards[node];
    const std::uint32_t shards = tally_->first_shards[node + 1] - first;
    for (const Message& message : shards > 0 ? messages : Messages{}) {
        if (message.kind != Message::request && message.kind != Message::pass) continue;
        tally_->shard_series[first + shard_of(message.object, shards)].at(message.time) +=
            {1, message.size};
    }
}

void Recorder::add_to_node_series(NodeId node, Messages messages, bool have_arrived,
                                  bool are_served) {
    if (have_arrived && !tally_->shard_series.empty()) add_to_shard_series(node, messages);
    if ((!have_arrived && !are_served) || tally_->node_series.empty()) return;
    for (const Message& message : messages) {
        if (message.kind != Message::request) continue;
        tally_->node_series[node].at(message.time) += {.requests = have_arrived ? 1U : 0U,
                                                       .hits = are_served ? 1U : 0U,
                                                       .bytes = have_arrived ? message.size : 0};
    }
}

void Recorder::add_to_log(const Completion& completion, const Message& request) const {
    const LogRow& row = completion.row.value();
    MessageBuffer& log = log_of(request.node);
    if (!completion.is_refresh) {
        log.push(pack(RowAnswered{.node = request.node,
                                  .has_failed = completion.has_failed,
                                  .row = row.number,
                                  .server = completion.server,
                                  .nanoseconds = completion.service.latency.count()},
                      row.ended));
    }
    if (!row.awaits_refresh)
        log.push(pack(RowComplete{request.node, row.number, row.trail.bits}, row.ended));
}

void Recorder::continue_row(NodeId node, const RowPlace& place, Trail trail, Time now) const {
    window_->outbox(first_log_channel_ + spec_.network.requesters().size() + node)
        .push(pack(RowContinued{place.node, place.caches_below, place.row, trail.bits}, now));
}

void Recorder::record(const CacheTotals& totals) {
    const auto& [node, measured, peak_in_warmup] = totals;
    const Network& network = spec_.network;
    tally_->nodes[node].insertions += measured.insertions;
    tally_->nodes[node].evictions += measured.evictions;
    tally_->rewritten_at(node) += measured.written;
    tally_->nodes[node].peak_used += measured.peak;
    dataset("nodes/peak_in_warmup", {network.size()})[node] += peak_in_warmup;
    for (std::size_t tier = 0; tier < measured.tiers.size(); ++tier)
        tally_->tiers[node * tally_->tiers_per_node + tier] += measured.tiers[tier];
    if (!spec_.workload.trace) return;
    dataset("trace/refetched_bytes", {network.tree_levels()})[network.level_of(node)] +=
        measured.outgrown.refetched;
    dataset("trace/overserved_bytes")[0] += measured.outgrown.overserved;
}

void Recorder::record(const Holding& holding) {
    const auto [object, size] = holding.entry;
    if (holding.is_copy) {
        ++tally_->copies;
        tally_->objects_held.add_one({object});
    }
    if (!holding.is_in_level || tally_->classes == 0) return;
    const std::size_t level = std::min<std::size_t>(holding.level, levels() - 1);
    tally_->held[level * tally_->classes + class_of(object)] += holding.capacity.weight(size);
}

void Recorder::record(const HeaviestObjects& heaviest) {
    for (const auto& [object, load] : heaviest.loads) http_counts().heavy_hitters[object] += load;
    http_counts().most_uncounted += heaviest.most_uncounted;
}

void Recorder::add_to_series(const std::string& path, std::uint64_t step, std::uint64_t value) {
    if (value == 0) return;
    std::vector<std::uint64_t>& series = tally_->extras[path].values;
    if (series.size() <= step) series.resize(step + 1);
    series[step] += value;
}

}  // namespace cachenet
