#pragma once

#include "scenario/variant.hpp"

namespace cachenet {

/// Finds the values that the user wrote and that no run of a study uses.
class UnusedKeys {
public:
    /// Keys, separated by spaces, that the command has no use for, and why.
    using Reasons = std::vector<std::pair<std::string, std::string>>;

    void add(const Variant& variant, const Strategy& strategy, const Reasons& reasons = {});

    /// Considers only the keys that `reasons` names.
    void add_only(const Variant& variant, const Reasons& reasons);
    /// A curve uses only the demand, and the policies of the requesting nodes.
    void add_for_curve(const Variant& variant);
    void add_for_bound(const Variant& variant);

    /// Returns the warnings in the order in which their values came up.
    Notes warnings() const;

private:
    /// `item` is the value's position in the lists that it lies in.
    void note(const Value& value, const std::string& item, const UnusedReasons& unused);

    std::set<std::string> seen_;  // A value's id is its place, key and item.
    std::set<std::string> used_;
    std::vector<std::pair<std::string, std::string>> warnings_;  // Each is an id and a text.
};

/// Finds the keys that a run does not use, also where the reason lies in another section.
UnusedReasons find_unused_keys(const Variant& variant, const Strategy& strategy);

}  // namespace cachenet
