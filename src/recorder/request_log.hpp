#pragma once

#include "core/packing.hpp"
#include "engine/model.hpp"
#include "spec/run_spec.hpp"

/// The file of `output.requests`. Each requesting node sends the process that writes it every
/// measured request when it is made, and later these two messages. Its rows count from 0.
namespace cachenet {

/// What one cache did with a request.
enum class Seen : std::uint8_t { none, hit, stale, miss, wait, pass, down };

/// Those of the first caches of a path, from the user's on.
struct Trail {
    static constexpr std::size_t longest = 16;

    std::uint64_t bits = 0;

    Trail after(Seen seen) const {
        return {seen == Seen::none ? bits : bits << 4 | static_cast<std::uint64_t>(seen)};
    }
    Seen operator[](std::size_t level) const { return static_cast<Seen>(bits >> 4 * level & 15); }
};

struct RowAnswered {
    static constexpr Kind kind = 1;

    NodeId node;
    bool has_failed;
    std::uint32_t row;
    NodeId server;
    std::int64_t nanoseconds;
};

/// The last. It waits for a background fetch that the request has started at its own node.
struct RowComplete {
    static constexpr Kind kind = 2;

    NodeId node;
    std::uint32_t row;
    std::uint64_t trail;
};

/// It writes under another name, and gives the file its own at the end. Without a path it writes
/// nothing. The spec must outlive it.
std::unique_ptr<LogicalProcess> make_request_log(const RunSpec& spec, std::size_t levels,
                                                 std::filesystem::path path);

}  // namespace cachenet
