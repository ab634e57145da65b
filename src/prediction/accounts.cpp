#include "prediction/accounts.hpp"

#include "recorder/outcomes.hpp"

namespace cachenet {

Accounts::Accounts(const RunSpec& spec, const Catalogue& catalogue)
    : totals(spec.shape()), network_(spec.network), cells_(catalogue.cells()) {
    const Workload& workload = spec.workload;
    seconds_ = workload.requests ? static_cast<double>(*workload.requests) / workload.rate
                                 : in_seconds(workload.duration.value_or(Time{0}));
}

Accounts::Served Accounts::sum(const PerCell& rates, double scale) const {
    Served all;
    for (std::size_t i = 0; i < cells_.size(); ++i) {
        const double requests = rates[i] * cells_[i].count;
        all += {requests, requests * static_cast<double>(cells_[i].size)};
    }
    return {all.requests * scale * seconds_, all.bytes * scale * seconds_};
}

void Accounts::serve(std::uint32_t level, const PerCell& rates, double scale) {
    // In a tree, all requesters are served alike by the nodes of one level.
    const Route rest = level == Service::origin ? Route{} : network_.route(network_.path(0)[level]);
    const Service service = service_between(network_, network_.route(0), rest);
    totals.add(service, sum(rates, scale));
    const std::size_t row = totals.row_of(service);
    for (std::size_t i = 0; i < cells_.size(); ++i) {
        const Catalogue::Cell& cell = cells_[i];
        const double requests = rates[i] * cell.count * scale * seconds_;
        totals.by_rank[row * totals.ranks.size() + cell.bin] += requests;
        if (totals.classes == 0) continue;
        totals.by_class[row * totals.classes + cell.object_class] +=
            {requests, requests * static_cast<double>(cell.size)};
    }
}

void Accounts::hold(std::uint32_t level, Capacity capacity, const PerCell& chances, double caches) {
    for (std::size_t i = 0; totals.classes > 0 && i < cells_.size(); ++i) {
        const Catalogue::Cell& cell = cells_[i];
        totals.held[level * totals.classes + cell.object_class] +=
            caches * chances[i] * cell.count * static_cast<double>(capacity.weight(cell.size));
    }
}

}  // namespace cachenet
