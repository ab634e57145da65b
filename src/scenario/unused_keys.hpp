#pragma once

#include "scenario/variant.hpp"

namespace cachenet {

/// Finds the values that the user wrote and that no run of a study uses.
class UnusedKeys {
public:
    /// Keys, separated by spaces, that the command has no use for, and why.
    using Reasons = std::vector<std::pair<std::string, std::string>>;

    void add(const Variant& variant, const Strategy& strategy, const Reasons& reasons = {});

    /// Only those keys.
    void add_only(const Variant& variant, const Reasons& reasons);
    /// A curve has the demand, and the policies of the requesting nodes.
    void add_for_curve(const Variant& variant);

    /// In the order in which they came up.
    Notes warnings() const;

private:
    /// `item` is its position in the lists that it lies in.
    void note(const Value& value, const std::string& item, const Disuse& disuse);

    std::set<std::string> seen_;  // Each by its place, key and item.
    std::set<std::string> used_;
    std::vector<std::pair<std::string, std::string>> warnings_;  // With the same.
};

/// What a run has no use for, for all the reasons that lie across its sections.
Disuse disuse_in(const Variant& variant, const Strategy& strategy);

}  // namespace cachenet
