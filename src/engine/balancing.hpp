#pragma once

#include <cstdint>
#include <span>
#include <vector>

/// Evens out measured work between ranks. Every rank works out the same transfers, and each that
/// gives chooses the processes for its own.
namespace cachenet {

/// The memory of a rank or a process, and its work since the loads were last compared.
struct Burden {
    double seconds = 0;
    double memory = 0;
};

/// At most so much is to go from one rank to another.
struct LoadTransfer {
    int from;
    int to;
    Burden most;
};

/// From the ranks with clearly more than the mean to those with least. No rank is to need much more
/// memory than the largest does now, since the job was sized for that.
std::vector<LoadTransfer> plan_transfers(std::span<const Burden> ranks);

/// The positions of those of `candidates`, first ones first, that fit into the transfer.
std::vector<std::size_t> fill_transfer(Burden most, std::span<const Burden> candidates);

}  // namespace cachenet
