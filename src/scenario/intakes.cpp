#include "scenario/intakes.hpp"

#include <cmath>

#include "protocol/costs.hpp"
#include "workload/trace_stream.hpp"

namespace cachenet {
namespace {

/// How many distinct objects there are in a share of the run's requests. It has a point for each
/// halving of the requests, with powers between them.
class DistinctObjects {
public:
    DistinctObjects(const RunSpec& spec, TraceObjects objects)
        : requests_(spec.workload.all_requests()) {
        const Workload& workload = spec.workload;
        if (workload.trace) {
            if (objects == TraceObjects::counted) count(workload);
            return;
        }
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

    double requests_in(double share) const { return share * requests_; }

    double in(double share) const {
        const double requests = requests_in(share);
        const auto above = known_.lower_bound(requests);
        if (above == known_.end()) return known_.empty() ? requests : known_.rbegin()->second;
        if (above == known_.begin()) return std::min(requests, above->second);
        const auto [fewer, objects] = *std::prev(above);
        return objects * std::pow(above->second / objects,
                                  std::log(requests / fewer) / std::log(above->first / fewer));
    }

private:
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
    std::map<double, double> known_;
};

}  // namespace

std::vector<Intake> intakes_of(const RunSpec& spec, TraceObjects objects) {
    const DistinctObjects distinct(spec, objects);
    std::vector<Intake> intakes;
    intakes.reserve(spec.network.size());
    for (const double flow : request_flows(spec, 1)) {
        // To take each record for an object that stays would refuse many a run that fits.
        const bool is_unknown = spec.workload.trace && objects != TraceObjects::counted &&
                                spec.caches[intakes.size()].capacity.is_unlimited();
        intakes.push_back(is_unknown ? Intake{}
                                     : Intake{distinct.requests_in(flow), distinct.in(flow)});
    }
    return intakes;
}

}  // namespace cachenet
