#pragma once

#include "cache/cache.hpp"

namespace cachenet {

/// A cache that lets requests for other classes than `admitted` pass, unseen by its policy.
std::unique_ptr<Cache> admitting_only(ClassSet admitted, std::unique_ptr<Cache> cache);

}  // namespace cachenet
