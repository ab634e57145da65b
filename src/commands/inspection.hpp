#pragma once

#include "scenario/sections.hpp"
#include "study/observer.hpp"
#include "trace/facts.hpp"
#include "trace/profile.hpp"

namespace cachenet {

/// What a trace holds, found without a scenario.
struct Inspection {
    /// `overrides` are `KEY=VALUE`, and say how to read the files. Throws InputError.
    Inspection(const std::vector<std::string>& files, const std::vector<std::string>& overrides,
               Observer& observer);

    /// Returns a scenario that replays the trace, with an edge for each of its nodes.
    std::string scenario() const;

    TraceTraits traits;
    TraceFacts facts;
    TraceProfile::Figures figures;
    Time first_time{0};
    Time span{0};
    std::map<std::string, std::uint64_t> nodes;  ///< The number of requests, by node name.
    std::vector<std::filesystem::path> inputs;

private:
    std::string keys_;  // The scenario's section `workload`, in TOML.
};

}  // namespace cachenet
