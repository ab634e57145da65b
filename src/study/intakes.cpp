#include "study/intakes.hpp"

#include <cmath>

#include "core/stopwatch.hpp"
#include "spec/costs.hpp"
#include "study/pilot.hpp"
#include "study/warmup.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {
namespace {

/// How many distinct objects there are in some of the run's requests. It has a point for each
/// halving of the requests, with powers between them.
class DistinctObjects {
public:
    DistinctObjects(const RunSpec& spec, Look look) : requests_(spec.workload.all_requests()) {
        const Workload& workload = spec.workload;
        if (workload.trace) {
            if (look != Look::quick) count(workload);
            return;
        }
        catalogue_ = workload.catalogue();
        if (workload.has_automatic_warmup && workload.warmup == 0)
            requests_ += longest_warmup(spec);
        const Demand& first = workload.demands[spec.network.requesters().front()];
        const auto differs = [&](const Demand& one) {
            return one.mix && (one.own_ranking || one.mix != first.mix);
        };
        if (workload.reshuffle || std::ranges::any_of(workload.demands.kinds(), differs)) return;
        for (double requests = requests_; requests > 1; requests /= 2) {
            double& distinct = known_[requests];
            for (const auto [probability, count] : first.mix->terms())
                distinct -= count * std::expm1(-probability * requests);
        }
    }

    double all_requests() const { return requests_; }

    /// A little more, since a table that is just too small grows fourfold.
    double among(double requests) const {
        return 1.02 * std::min(interpolated(requests), catalogue_);
    }

private:
    double interpolated(double requests) const {
        const auto above = known_.lower_bound(requests);
        if (above == known_.end()) return known_.empty() ? requests : known_.rbegin()->second;
        if (above == known_.begin()) return std::min(requests, above->second);
        const auto [fewer, objects] = *std::prev(above);
        return objects * std::pow(above->second / objects,
                                  std::log(requests / fewer) / std::log(above->first / fewer));
    }

    void count(const Workload& workload) {
        TraceStream stream(workload);
        MessageBuffer requests;
        double records = 0;
        for (double next = 1; !stream.at_end(); requests.clear()) {
            stream.read(4096, requests);
            records += static_cast<double>(requests.size());
            if (records < next && !stream.at_end()) continue;
            known_[records] = static_cast<double>(stream.facts().distinct_objects);
            next = 2 * records;
        }
        requests_ = records;
    }

    double requests_;
    double catalogue_ = HUGE_VAL;
    std::map<double, double> known_;
};

}  // namespace

std::vector<Intake> intakes_of(const RunSpec& spec, Look look) {
    const Stopwatch counting;
    const DistinctObjects distinct(spec, look);
    const double all = distinct.all_requests();
    std::vector<Intake> intakes;
    if (look == Look::piloted) intakes = pilot_run(spec, all, 10 + 4 * counting.seconds());
    intakes.resize(spec.network.size());
    const std::vector<double> flows = request_flows(spec, 1);
    for (NodeId node = 0; node < intakes.size(); ++node) {
        // To take each record for an object that stays would refuse many a run that fits.
        if (spec.workload.trace && look == Look::quick && spec.caches[node].capacity.is_unlimited())
            continue;
        Intake& intake = intakes[node];
        const bool is_seen = std::isfinite(intake.requests);
        // A trace need not be spread evenly over the nodes.
        const double most = std::max(all * flows[node], is_seen ? intake.requests : 0);
        if (!is_seen) intake.requests = most;
        const double misses = is_seen ? std::max(intake.requests - intake.hits, intake.held) : most;
        intake.objects = std::min(distinct.among(most), misses);
        const bool asks = spec.network.has_users(node) && flows[node] > 0;
        intake.own_requests = asks ? most * request_share(spec, node) / flows[node] : 0;
        intake.own_objects = distinct.among(intake.own_requests);
    }
    return intakes;
}

}  // namespace cachenet
