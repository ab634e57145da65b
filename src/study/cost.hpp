#pragma once

#include "scenario/variant.hpp"

namespace cachenet {

/// What `[cost]` says that things cost in a month of 30 days.
class Prices {
public:
    /// Returns nothing if the scenario has no prices. Throws InputError.
    static std::optional<Prices> of(const Variant& variant);

    /// Adds `summary/cost` and its parts to the datasets of a run or a prediction.
    void add_to(Datasets& datasets, const RunSpec& spec, const Strategy& strategy) const;

private:
    /// A price is for one byte, or for the room of one object.
    struct Price {
        double amount = 0;
        bool is_per_object = false;
    };

    static Price read_price(const Value& value, bool may_be_per_object);

    // By level.
    std::vector<Price> storage_;
    std::vector<double> site_;
    std::vector<double> server_;
    std::vector<Price> transit_;
    std::vector<Price> tiers_;  // By tier.
    Price egress_;
    double per_megabit_ = 0;
};

}  // namespace cachenet
