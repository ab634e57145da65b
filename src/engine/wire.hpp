#pragma once

#include "core/message.hpp"

/// Messages as they go between ranks.
///
/// The messages of one connection are much alike. So a run of them has the first whole, and of the
/// others only as many low bytes of each word as differ in any. Times are told from the one before.
namespace cachenet::wire {

void write(Messages run, Buffer<std::byte>& out);

/// Appends the run at the start of `bytes`, and returns what follows it.
std::span<const std::byte> read(std::span<const std::byte> bytes, MessageBuffer& out);

/// How many bytes `write` would add.
std::size_t size_of(Messages run);

}  // namespace cachenet::wire
