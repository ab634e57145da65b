#include "recorder/sliced_requests.hpp"

namespace cachenet {
namespace {

/// The origin's level is the highest.
bool fared_worse(const Completion& one, const Completion& other) {
    return std::pair(one.has_failed, one.service.level) >
           std::pair(other.has_failed, other.service.level);
}

}  // namespace

void SlicedRequests::begin(Recorder& recorder, Time now) {
    if (now != latest_) close_if_complete(recorder, std::exchange(latest_, now));
    if (now != never) ++open_[now].slices_under_way;
}

void SlicedRequests::complete(Recorder& recorder, Completion completion, const Message& slice) {
    recorder.record_slice(completion, slice);
    completion.row.reset();
    Open& request = open_.at(slice.time);
    if (!std::exchange(request.has_worst, true)) {
        request.worst = completion;
        request.worst_slice = slice;
    } else {
        Completion& worst = request.worst;
        Message other = slice;
        if (fared_worse(completion, worst)) {
            std::swap(completion, worst);
            std::swap(other, request.worst_slice);
        }
        recorder.record_further_slice(completion, other);
        if (completion.service.latency > worst.service.latency) {
            worst.service.latency = completion.service.latency;
            worst.service.bin = completion.service.bin;
        }
        worst.is_stale |= completion.is_stale;
        worst.is_outdated |= completion.is_outdated;
    }
    --request.slices_under_way;
    if (slice.time != latest_) close_if_complete(recorder, slice.time);
}

void SlicedRequests::close_if_complete(Recorder& recorder, Time time) {
    const auto request = open_.find(time);
    if (request == open_.end() || request->second.slices_under_way > 0) return;
    request->second.worst.lot = Completion::no_lot;
    recorder.record(request->second.worst, request->second.worst_slice);
    open_.erase(request);
}

void SlicedRequests::Open::serialize(Archive& archive) {
    Service& service = worst.service;
    archive(slices_under_way, has_worst, worst_slice, service.level, service.hops,
            service.hops_saved, service.bin, service.moves_body, service.latency, worst.server,
            worst.detour_hops, worst.tier, worst.is_shared, worst.has_failed, worst.is_stale,
            worst.is_outdated, worst.origin_spared_body, worst.cause, worst.way_to_stand_in);
    if (!archive.is_before(6))
        archive(worst.is_tracked, worst.logged_status, worst.simulated_status);
}

}  // namespace cachenet
