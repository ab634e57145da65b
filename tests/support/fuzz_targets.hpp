#pragma once

#include <string_view>

namespace cachenet::test {

inline constexpr std::string_view fuzz_targets[] = {"trace", "topology", "scenario", "popularity"};

/// Has a parser read the bytes as a file. Returns whether it took them. Any failure but InputError,
/// and any result that breaks the parser's promises, is thrown.
bool feed(std::string_view target, std::string_view bytes);

}  // namespace cachenet::test
