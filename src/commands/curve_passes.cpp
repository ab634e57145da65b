#include "commands/curve_passes.hpp"

#include <cmath>

#include "cache/future.hpp"
#include "core/parallel.hpp"
#include "study/memory_estimate.hpp"
#include "workload/top_objects.hpp"
#include "workload/trace_messages.hpp"

namespace cachenet {
namespace {

using Served = Curves::Served;

/// Counts a request whose user gets `sent` bytes, or with `is_whole` false only those of a slice.
void count_into(Served& served, const Message& request, Bytes sent, bool is_whole = true) {
    served.requests += request.measured && is_whole ? 1 : 0;
    served.bytes += request.measured ? static_cast<double>(sent) : 0;
}

/// Returns round capacities, ten for each power of ten.
std::vector<std::uint64_t> round_capacities() {
    std::vector<std::uint64_t> all;
    for (Wide power = 1; power < Capacity::unlimited / 10; power *= 10) {
        for (const unsigned hundredths : {100, 125, 160, 200, 250, 320, 400, 500, 640, 800})
            all.push_back(power * hundredths / 100);
    }
    all.erase(std::unique(all.begin(), all.end()), all.end());
    return all;
}

class CurvePasses {
public:
    CurvePasses(const RunSpec& spec, const CurveOptions& options, double sample, int threads,
                const std::function<void(double)>& progress)
        : spec_(spec), options_(options), threads_(threads), progress_(progress) {
        curves_.sample = sample;
        curves_.capacities = options.capacities.empty() ? round_capacities() : options.capacities;
        const std::vector<NodeId>& nodes = spec.network.requesters();
        const auto spool = spec.needs_future() ? std::make_shared<Spool>() : nullptr;
        for (std::size_t i = 0; i <= (nodes.size() > 1 ? nodes.size() : 0); ++i) {
            Lane& lane = lanes_.emplace_back(Lane{nodes[i == 0 ? 0 : i - 1]});
            const NodeCache& cache = spec.caches[lane.node];
            lane.stack.emplace(scale_of(lane), cache.resized);
            if (!cache.needs_future()) continue;
            lane.uses = std::make_shared<NextUses>(spool);
            lane.recorder.emplace(Future::Mode::recording, lane.uses, false);
        }
        curves_.streams.resize(lanes_.size());
    }

    /// Returns false if the sample does not fit the memory, and a smaller one may be tried.
    bool measure_stacks();
    void choose_points();
    void simulate_the_rest();
    Curves finish();

private:
    /// A lane holds the state of one stream of requests while that is measured.
    struct Lane {
        NodeId node;                 // The node whose policy the lane has.
        MessageBuffer requests{};    // The sample of the present batch, with its purges.
        Buffer<Bytes> sent{};        // What the user of each of those requests gets.
        std::vector<Served> hits{};  // The sample's hits, by point.
        Served sampled{};            // The sampled requests that a cache might serve.
        Served repeated{};           // The sampled requests for objects seen before.
        Served passed{};             // All uncacheable requests, sampled or not.
        std::optional<StackDistances> stack{};
        std::shared_ptr<NextUses> uses{};
        std::optional<Future> recorder{};
        bool has_purges = false;
        bool is_nested = false;  // Whether the stack tells what all caches that are large do.
        std::uint64_t heaviest = 0;
        double objects = 0;
        double mean_weight = 1;
    };

    struct Point {
        std::size_t lane;
        std::size_t number;  // One past the last for the ceiling.
        std::unique_ptr<Cache> cache{};
        Served hits{};
    };

    Capacity scale_of(const Lane& lane) const {
        return {0, options_.scale.unit, spec_.caches[lane.node].capacity.padding};
    }
    std::uint64_t scaled(std::uint64_t capacity) const {
        return curves_.sample == 1 || capacity == Capacity::unlimited
                   ? capacity
                   : std::llround(static_cast<double>(capacity) * curves_.sample);
    }
    std::uint64_t capacity_at(std::size_t point) const {
        return point < curves_.capacities.size() ? curves_.capacities[point] : Capacity::unlimited;
    }
    bool ends_request(Messages messages, std::size_t position) const {
        return !spec_.workload.traits.has_slices || !has_more_slices(messages, position);
    }
    bool is_sampled(ObjectId object) const {
        if (spec_.workload.traits.has_slices) object = common_part_of_slices(object);
        const std::uint64_t bits = scramble(scramble(number_of(object)) + spec_.seed.replication);
        return curves_.sample == 1 || unit_interval(bits) < curves_.sample;
    }

    void deal(Messages batch, bool counts);
    void measure_stack(Lane& lane, std::span<const std::uint64_t> limits);
    std::unique_ptr<Cache> cache_for(const Point& point) const;
    void simulate(std::span<Point> points, double done, double share);
    void serve(Point& point) const;

    const RunSpec& spec_;
    const CurveOptions& options_;
    int threads_;
    const std::function<void(double)>& progress_;
    std::vector<Lane> lanes_;
    Curves curves_;
    double first_share_ = 1;  // The first pass's estimated share of the work.
};

void CurvePasses::deal(Messages batch, bool counts) {
    for (Lane& lane : lanes_) {
        lane.requests.clear();
        lane.sent.clear();
    }
    Bytes unsent = 0;
    for (std::size_t i = 0; i < batch.size(); ++i) {
        const Message& message = batch[i];
        if (message.kind == RequestNote::kind) {
            unsent = unpack<RequestNote>(message).unsent;
            continue;
        }
        if (message.kind == Message::update) {
            const bool purges =
                message.is_purge() || spec_.update_delivery == UpdateDelivery::purge;
            if (!purges || !is_sampled(message.object)) continue;
            for (Lane& lane : lanes_) {
                lane.requests.push(message);
                lane.has_purges = true;
            }
            continue;
        }
        const bool is_taken = message.kind == Message::request && is_sampled(message.object);
        const Bytes sent = message.size - std::exchange(unsent, 0);
        const auto give_to = [&](std::size_t stream) {
            Lane& lane = lanes_[stream];
            if (is_taken) {
                lane.requests.push(message);
                lane.sent.push(sent);
            }
            if (!counts) return;
            count_into(curves_.streams[stream].all, message, sent, ends_request(batch, i));
            if (message.kind == Message::pass) count_into(lane.passed, message, sent);
        };
        give_to(0);
        if (lanes_.size() > 1) give_to(1 + spec_.network.row_of(message.node));
    }
}

void CurvePasses::measure_stack(Lane& lane, std::span<const std::uint64_t> limits) {
    const std::span<Message> all = lane.requests.view();
    const auto is_change = [](const Message& one) { return one.kind == Message::update; };
    const Messages requests(all.begin(), std::remove_if(all.begin(), all.end(), is_change));
    std::vector<std::uint64_t> distances(requests.size());
    lane.stack.value().measure(requests, distances);
    std::size_t request_point = 0;  // A request hits where all of its slices do.
    for (std::size_t i = 0; i < requests.size(); ++i) {
        // A binary search without branches, as the distances come in no pattern.
        std::size_t point = 0;
        for (std::size_t step = limits.size() / 2; step > 0; step /= 2)
            point += limits[point + step - 1] < distances[i] ? step : 0;
        count_into(lane.hits[point], requests[i], lane.sent.view()[i], false);
        request_point = std::max(request_point, point);
        if (ends_request(requests, i))
            lane.hits[std::exchange(request_point, 0)].requests += requests[i].measured ? 1 : 0;
        if (lane.recorder) lane.recorder->see(requests[i].access());
    }
}

bool CurvePasses::measure_stacks() {
    std::vector<std::uint64_t> limits;
    for (const std::uint64_t capacity : curves_.capacities) limits.push_back(scaled(capacity));
    const std::size_t points = limits.size();
    limits.push_back(StackDistances::first_request - 1);
    limits.resize(std::bit_ceil(points + 2), StackDistances::first_request);
    for (Lane& lane : lanes_) {
        lane.hits.resize(limits.size());
        if (spec_.caches[lane.node].policy.name != "lru") first_share_ = 0.05;
    }
    bool fits = true;
    curves_.facts = for_all_requests(spec_, [&](Messages batch, double share) {
        deal(batch, true);
        for_each_in_parallel(lanes_.size(), threads_, [&](std::size_t i, int /*worker*/) {
            measure_stack(lanes_[i], limits);
        });
        progress_(share * first_share_ * 0.999);
        double objects = 0;
        for (Lane& lane : lanes_) objects += static_cast<double>(lane.stack.value().objects());
        return fits =
                   options_.sample || objects * StackDistances::bytes_per_object <= options_.memory;
    });
    if (!fits) return false;
    curves_.working_set =
        std::llround(static_cast<double>(lanes_[0].stack.value().working_set()) / curves_.sample);
    for (Lane& lane : lanes_) {
        for (std::size_t point = 1; point < points + 2; ++point) {
            lane.hits[point].requests += lane.hits[point - 1].requests;
            lane.hits[point].bytes += lane.hits[point - 1].bytes;
        }
        lane.repeated = lane.hits[points];
        lane.sampled = lane.hits[points + 1];
        lane.hits.resize(points);
        const StackDistances& stack = lane.stack.value();
        lane.is_nested = !lane.has_purges && !stack.has_resized();
        lane.heaviest = stack.heaviest();
        lane.objects = static_cast<double>(stack.objects());
        lane.mean_weight =
            std::max(1.0, static_cast<double>(stack.working_set()) / (lane.objects + 1e-9));
        lane.stack.reset();
        if (lane.uses) lane.uses->finish();
    }
    return true;
}

/// Keeps the capacities within four powers of ten below the working set, except those too small to
/// mean much.
void CurvePasses::choose_points() {
    if (!options_.capacities.empty()) return;
    std::vector<std::uint64_t>& all = curves_.capacities;
    const auto whole = static_cast<double>(curves_.working_set);
    const double few = lanes_[0].mean_weight * (curves_.sample == 1 ? 1 : 100 / curves_.sample);
    const double least = std::max(
        whole / 1e4, std::min(whole / 100, std::max(few, static_cast<double>(lanes_[0].heaviest))));
    const auto position_of = [&](double capacity) {
        return std::ranges::lower_bound(all, static_cast<std::uint64_t>(capacity)) - all.begin();
    };
    const std::ptrdiff_t first = position_of(least);
    const std::ptrdiff_t end = std::min(position_of(whole) + 1, std::ssize(all));
    for (Lane& lane : lanes_) lane.hits = {lane.hits.begin() + first, lane.hits.begin() + end};
    all = {all.begin() + first, all.begin() + end};
}

std::unique_ptr<Cache> CurvePasses::cache_for(const Point& point) const {
    const Lane& lane = lanes_[point.lane];
    const NodeCache& cache = spec_.caches[lane.node];
    const bool is_ceiling = point.number == curves_.capacities.size();
    const Capacity whole = scale_of(lane).of(capacity_at(point.number));
    const Capacity capacity = whole.of(scaled(whole.amount));
    const double held = static_cast<double>(capacity.amount) / lane.mean_weight;
    const bool needs_sizes = capacity.in_bytes() || cache.resized.compares;
    CacheConfig config{.policy = is_ceiling ? PolicyOptions{"fifo"} : cache.policy,
                       .capacity = capacity,
                       .contents = {needs_sizes ? spec_.workload.one_size : 1,
                                    static_cast<std::size_t>(std::min(held, lane.objects))},
                       .random = {spec_.seed, Purpose::eviction, lane.node},
                       .resized = cache.resized,
                       .sees_purges = lane.has_purges,
                       .admission = is_ceiling ? AdmissionOptions{} : cache.admission};
    const PolicyInfo& policy = policy_named(config.policy.name);
    if (policy.needs_future)
        config.future = std::make_shared<Future>(Future::Mode::knowing, lane.uses, false);
    if (policy.needs_top_objects) {
        const std::span<const NodeId> nodes = spec_.network.requesters();
        config.top_objects = top_objects_of(
            spec_.workload, point.lane == 0 ? nodes : nodes.subspan(point.lane - 1, 1), spec_.seed,
            whole, {{}, std::min(cache.admission.largest, whole.in_bytes() ? whole.amount : ~0UL)});
        config.excludes = [this](ObjectId object) { return !is_sampled(object); };
    }
    return policy.make(config);
}

void CurvePasses::serve(Point& point) const {
    std::vector<std::uint8_t> hits;
    const Bytes* sent = lanes_[point.lane].sent.view().data();
    for (Messages rest = lanes_[point.lane].requests.view(); !rest.empty();) {
        const Messages requests(rest.begin(),
                                std::ranges::find(rest, Message::update, &Message::kind));
        hits.resize(requests.size());
        point.cache->serve(requests, {}, hits);
        double all_hit = 1;  // This is 0 once a slice of the present request has missed.
        for (std::size_t i = 0; i < requests.size(); ++i) {
            const double hit = hits[i] & static_cast<unsigned>(requests[i].measured);
            all_hit *= hit;
            if (ends_request(requests, i)) point.hits.requests += std::exchange(all_hit, 1);
            point.hits.bytes += hit * static_cast<double>(*sent++);
        }
        rest = rest.subspan(requests.size());
        for (; !rest.empty() && rest.front().kind == Message::update; rest = rest.subspan(1)) {
            if (point.cache->holds(rest.front().object)) point.cache->erase(rest.front().object);
        }
    }
}

void CurvePasses::simulate(std::span<Point> points, double done, double share) {
    for (Point& point : points) point.cache = cache_for(point);
    for_all_requests(spec_, [&](Messages batch, double read) {
        deal(batch, false);
        for_each_in_parallel(points.size(), threads_,
                             [&](std::size_t i, int /*worker*/) { serve(points[i]); });
        progress_((first_share_ + (1 - first_share_) * (done + read * share)) * 0.999);
        return true;
    });
    for (Point& point : points) {
        Lane& lane = lanes_[point.lane];
        (point.number < lane.hits.size() ? lane.hits[point.number] : lane.repeated) = point.hits;
        point.cache.reset();
    }
}

void CurvePasses::simulate_the_rest() {
    std::vector<Point> points;
    for (std::size_t i = 0; i < lanes_.size(); ++i) {
        const Lane& lane = lanes_[i];
        const NodeCache& cache = spec_.caches[lane.node];
        const bool is_lru = cache.policy.name == "lru" && cache.admission == AdmissionOptions{};
        for (std::size_t point = 0; point < lane.hits.size(); ++point) {
            const bool all_fit = capacity_at(point) >= lane.heaviest || capacity_at(point) == 0;
            if (!is_lru || !lane.is_nested || !all_fit) points.push_back({i, point});
        }
        if (!lane.is_nested) points.push_back({i, lane.hits.size()});
    }
    const auto memory_of = [&](const Point& point) {
        const Lane& lane = lanes_[point.lane];
        const PolicyOptions& policy = spec_.caches[lane.node].policy;
        const double room =
            static_cast<double>(scaled(capacity_at(point.number))) / lane.mean_weight;
        return bytes_per_cached_object(policy, true) * std::min(lane.objects, room);
    };
    const auto all = static_cast<double>(points.size());
    for (std::size_t first = 0, end = 0; first < points.size(); first = end) {
        for (double memory = memory_of(points[end++]);
             end < points.size() && (memory += memory_of(points[end])) <= options_.memory;)
            ++end;
        simulate(std::span(points).subspan(first, end - first), static_cast<double>(first) / all,
                 static_cast<double>(end - first) / all);
    }
}

/// A sample's hits depend on which of the few most popular objects it has, and its misses do not.
/// So the misses are scaled up, and all else is taken to hit.
Curves CurvePasses::finish() {
    for (std::size_t i = 0; i < lanes_.size(); ++i) {
        const Lane& lane = lanes_[i];
        Curves::Stream& stream = curves_.streams[i];
        const auto estimate = [&](const Served& hits) {
            const auto of = [&](double Served::*part) {
                return std::max(0.0, stream.all.*part - lane.passed.*part -
                                         (lane.sampled.*part - hits.*part) / curves_.sample);
            };
            return Served{of(&Served::requests), of(&Served::bytes)};
        };
        for (std::size_t point = 0; point < lane.hits.size(); ++point)
            stream.hits.push_back(capacity_at(point) == 0 ? Served{} : estimate(lane.hits[point]));
        stream.ceiling = estimate(lane.repeated);
    }
    return std::move(curves_);
}

}  // namespace

Curves measure_curves(const RunSpec& spec, const CurveOptions& options, int threads,
                      const std::function<void(double)>& progress) {
    for (double sample = options.sample.value_or(1);; sample /= 10) {
        CurvePasses passes(spec, options, sample, threads, progress);
        if (!passes.measure_stacks()) continue;
        passes.choose_points();
        if (!options.is_guess) passes.simulate_the_rest();
        return passes.finish();
    }
}

}  // namespace cachenet
