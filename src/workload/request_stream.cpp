#include "workload/request_stream.hpp"

#include <algorithm>

#include "cachenet/core/error.hpp"
#include "core/portable_math.hpp"
#include "core/vectors.hpp"

namespace cachenet {
namespace {

/// Ready to be cut to whole nanoseconds. No two requests of a node share a time: a time and a node
/// name one request.
double rounded_gap(double nanoseconds) {
    return std::min(std::max(nanoseconds + 0.5, 1.0), 0x1p62 - 1024);
}

Time after(Time time, double rounded) {
    return std::min(time + Time{static_cast<std::int64_t>(rounded)}, latest_time);
}

}  // namespace

RequestStream::RequestStream(const Workload& workload, NodeId node, Seed seed)
    : workload_(workload),
      demand_(workload.demands[node]),
      node_(node),
      random_(seed, Purpose::requests, node),
      class_random_(seed, Purpose::object_class, node),
      choice_(workload, node, seed),
      thinning_(seed, Purpose::cycle, node),
      bursts_(workload.burstiness, seed, node),
      mean_gap_(1e9 / demand_.rate / (workload.cycle ? 1 + workload.cycle->amplitude : 1) /
                bursts_.boost()),
      end_(workload.duration ? workload.expected_end() : latest_time) {
    MessageBuffer none;
    emit(Time{0}, none);
}

double RequestStream::progress() const {
    if (next_time_ == never) return 1;
    if (workload_.duration) return in_seconds(last_time_) / in_seconds(end_);
    return static_cast<double>(workload_.is_thinned() ? kept_ : issued_) /
           static_cast<double>(demand_.warmup + demand_.measured);
}

void RequestStream::emit(Time until, MessageBuffer& out) {
    until = std::min(until, end_);
    while (next_time_ != never) {
        const std::uint64_t left =
            workload_.is_thinned() ? chunk + 1 : demand_.warmup + demand_.measured - issued_;
        // Draw about as many as are due; those past `until` are drawn again next time.
        const Time from = std::max(last_time_, next_time_);
        const double due = static_cast<double>((until - from).count()) / mean_gap_;
        const std::size_t count =
            std::min(left, static_cast<std::uint64_t>(std::clamp<double>(due + 2.8, 1, chunk)));
        Message* const first = out.room(count);
        draw(count, first);
        const Message* const late = std::partition_point(
            first, first + count, [=](const Message& request) { return request.time < until; });
        if (late != first) last_time_ = late[-1].time;
        issued_ += late - first;
        const std::span<Message> made(first, late - first);
        out.commit(workload_.keep_sample(workload_.is_thinned() ? made.first(thin(made)) : made));
        if (workload_.is_thinned() && kept_ == demand_.warmup + demand_.measured)
            return void(next_time_ = never);
        if (late != first + count) {
            if (late->time >= latest_time && !workload_.duration) {
                throw InputError("simulated time has passed 146 years; raise workload.rate");
            }
            next_time_ = late->time < end_ ? late->time : never;
            return;
        }
        if (count == left) next_time_ = never;
    }
}

/// Each step is a loop of its own, because the steps of one request wait for each other for long.
void RequestStream::draw(std::size_t count, Message* requests) const {
    const Mix& mix = *demand_.mix;
    double gaps[chunk];
    std::uint64_t object_bits[chunk];
    vectorised([&, random = random_, first = issued_, count] {
        for (std::size_t i = 0; i < count; ++i) {
            const RandomStream::Block block = random.at(first + i);
            gaps[i] = 1 - unit_interval(block[0]);
            object_bits[i] = block[1];
        }
        const double mean = workload_.is_in_step ? 1 : mean_gap_;
        for (std::size_t i = 0; i < count; ++i) gaps[i] = -mean * portable::log(gaps[i]);
        if (workload_.is_in_step) return;
        for (std::size_t i = 0; i < count; ++i) gaps[i] = rounded_gap(gaps[i]);
    });

    const auto make_requests = [&, node = node_, first = issued_, warmup = demand_.warmup,
                                is_in_step = workload_.is_in_step](const auto& choose) {
        Time time = last_time_;
        for (std::size_t i = 0; i < count; ++i) {
            if (!is_in_step) time = after(time, gaps[i]);
            requests[i] = make_request(time, choose(i), node, first + i >= warmup);
        }
    };
    if (mix.classes().size() == 1) {
        mix.classes().front().ranks.replace_by_ranks({object_bits, count});
        make_requests([&, size = mix.classes().front().size](std::size_t i) {
            return Entry{ObjectId{object_bits[i]}, size};
        });
    } else {
        make_requests([&](std::size_t i) {
            return mix.choose(class_random_.at(issued_ + i)[0], object_bits[i]);
        });
    }
    if (workload_.is_in_step) set_times_in_step({gaps, count}, requests);
    if (workload_.burstiness > 1) mark_gaps({requests, count});
    choice_.apply({requests, count}, issued_);
    if (const auto& sizes = mix.classes().front().sizes; sizes && mix.classes().size() == 1)
        return sizes->set_sizes({requests, count});
    for (std::size_t i = 0; workload_.has_size_laws && i < count; ++i)
        requests[i].size = mix.classes()[class_of(requests[i].object)].size_of(requests[i].object);
}

void RequestStream::mark_gaps(std::span<Message> requests) const {
    for (Message& request : requests) {
        const ObjectClass& one = demand_.mix->classes()[class_of(request.object)];
        const double rate =
            demand_.rate * one.share * one.law().probability(rank_of(request.object));
        request.spare = bursts_.is_on(request.object, rate * in_seconds(request.time)) ? 0 : 1;
    }
}

std::size_t RequestStream::thin(std::span<Message> requests) {
    std::size_t count = 0;
    for (Message request : requests) {
        if (request.spare != 0) continue;
        if (workload_.cycle && unit_interval(thinning_.at(request.time.count())[0]) >=
                                   workload_.cycle->share_at(node_, request.time))
            continue;
        // A warm-up in time takes however many fall into it.
        if (workload_.warmup_time && request.time >= *workload_.warmup_time)
            kept_ = std::max(kept_, demand_.warmup);
        const bool is_early = workload_.warmup_time && request.time < *workload_.warmup_time;
        if (!is_early && kept_ == demand_.warmup + demand_.measured) break;
        request.measured = !is_early && kept_++ >= demand_.warmup;
        requests[count++] = request;
    }
    return count;
}

void RequestStream::set_times_in_step(std::span<const double> gaps, Message* requests) const {
    const Time warmup_end = workload_.warmup_end();
    const Time end = workload_.expected_end();
    Time time = last_time_;
    for (std::size_t i = 0; i < gaps.size(); ++i) {
        const std::uint64_t number = issued_ + i;
        const bool is_measured = number >= demand_.warmup;
        if (is_measured) time = std::max(time, warmup_end);
        // The first of n uniform points takes a share 1 - exp(-x / n) of what is left.
        const std::uint64_t left = demand_.warmup + (is_measured ? demand_.measured : 0) - number;
        const double share = portable::one_minus_exp(gaps[i] / static_cast<double>(left));
        const auto rest = static_cast<double>(((is_measured ? end : warmup_end) - time).count());
        requests[i].time = time = after(
            time,
            rounded_gap(is_measured && workload_.duration ? mean_gap_ * gaps[i] : rest * share));
    }
}

}  // namespace cachenet
