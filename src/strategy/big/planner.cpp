#include "strategy/big/planner.hpp"

#include "strategy/big/messages.hpp"

namespace cachenet::big {
namespace {

/// The popularity behind an edge's counts. Objects in a sample owe part of their counts to luck,
/// so each gives some back to the many that were not seen (absolute discounting; Ney et al. 1994).
std::vector<Popularity::Term> terms_from(const DemandReport& report, Messages classes) {
    const auto total = static_cast<double>(report.counted);
    double once = 0;
    double twice = 0;
    for (const Message& message : classes) {
        const auto [objects, requests] = unpack<CountClass>(message);
        if (requests == objects) once = static_cast<double>(objects);
        if (requests == 2 * objects) twice = static_cast<double>(objects);
    }
    const double discount = once / (once + 2 * twice + 1);
    std::vector<Popularity::Term> terms;
    double unseen = 0;
    for (const Message& message : classes) {
        const auto one = unpack<CountClass>(message);
        const auto objects = static_cast<double>(one.objects);
        const double count = static_cast<double>(one.requests) / objects;
        terms.push_back({(count - discount) / total, objects});
        unseen += discount / total * objects;
    }
    const double each = (1 - discount) / (2 * total);
    if (unseen > each) terms.push_back({each, unseen / each});
    return terms;
}

class Planner final : public Coordinator {
public:
    Planner(const RunSpec& spec, const Division& division, PieceSizes allotted)
        : spec_(spec),
          division_(division),
          allotted_(allotted),
          told_(std::move(allotted)),
          needs_(told_.size(), {std::make_shared<GainCurve>()}),
          growth_(spec.network.size(), 1) {}

    void on_reports(Messages reports, MessageBuffer& orders) override {
        take_in(reports);
        tell_edges(orders);
    }

    void serialize(Archive& archive) override {
        archive(allotted_, told_, growth_);
        for (Division::Need& need : needs_) {
            GainCurve gains = *need.gains;
            archive(gains, need.rate);
            need.gains = std::make_shared<GainCurve>(std::move(gains));
        }
    }

private:
    void take_in(Messages reports) {
        bool demand_changed = false;
        std::map<NodeId, std::pair<double, double>> overlaps;  // Summed over a node's shards.
        for (Division::Need& need : needs_) need.rate *= rate_memory;
        for (auto report = reports.begin(); report != reports.end(); ++report) {
            if (report->kind == Overlap::kind) {
                const auto [named, distinct, node] = unpack<Overlap>(*report);
                if (distinct == 0) continue;
                overlaps[node].first += static_cast<double>(named);
                overlaps[node].second += static_cast<double>(distinct);
            } else if (report->kind == DemandReport::kind) {
                const auto is_class = [](const Message& one) {
                    return one.kind == CountClass::kind;
                };
                note_demand(unpack<DemandReport>(*report),
                            {report + 1, std::find_if_not(report + 1, reports.end(), is_class)});
                demand_changed = true;
            }
        }
        for (const auto& [node, sums] : overlaps) growth_[node] = sums.first / sums.second;
        if (demand_changed) allotted_ = division_.by_need(needs_);
    }

    void note_demand(const DemandReport& report, Messages classes) {
        constexpr unsigned detail = 6;  // The counts are too noisy for a finer curve.
        const std::size_t row = spec_.network.row_of(report.edge);
        const std::vector<Popularity::Term> terms = terms_from(report, classes);
        const std::uint64_t places = division_.most_places(row);
        const bool optimal = spec_.options<Options>().allotment == Options::Allotment::optimal;
        needs_[row].gains =
            std::make_shared<GainCurve>(optimal ? GainCurve::of_lru(terms, places, detail)
                                                : GainCurve::of_static(terms, places, detail));
        needs_[row].rate += static_cast<double>(report.requests);
    }

    /// If each copy at a node stands for g entries, pieces g times as large fill it.
    void tell_edges(MessageBuffer& orders) {
        for (NodeId node = 0; node < spec_.network.size(); ++node) {
            const std::uint64_t capacity = spec_.caches[node].capacity.amount;
            for (const auto [row, level] : division_.shares_of(node)) {
                std::uint64_t size = allotted_[row][level];
                if (growth_[node] != 1) {
                    const double grown = static_cast<double>(size) * growth_[node];
                    size = grown < static_cast<double>(capacity) ? static_cast<std::uint64_t>(grown)
                                                                 : capacity;
                }
                if (std::exchange(told_[row][level], size) == size) continue;
                orders.push(pack(PieceSize{spec_.network.requesters()[row],
                                           static_cast<std::uint8_t>(level), size}));
            }
        }
    }

    static constexpr double rate_memory = 0.75;  // The weight of an edge's past epochs.

    const RunSpec& spec_;
    const Division& division_;

    PieceSizes allotted_;  // The sizes of the pieces before growth.
    PieceSizes told_;
    std::vector<Division::Need> needs_;
    std::vector<double> growth_;  // The factor by which the pieces at each node have grown.
};

}  // namespace

std::unique_ptr<Coordinator> make_planner(const RunSpec& spec, const Division& division,
                                          PieceSizes allotted) {
    return std::make_unique<Planner>(spec, division, std::move(allotted));
}

}  // namespace cachenet::big
