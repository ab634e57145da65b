#pragma once

#include "cache/divided_cache.hpp"

namespace cachenet {

/// Makes the order of some neighbouring pieces, for the classes that they admit. `is_taken` says
/// whether an earlier piece holds an object.
using OrderMaker = std::function<std::unique_ptr<OneOrder>(
    ClassSet admitted, const std::function<bool(ObjectId)>& is_taken)>;

/// A divided cache whose pieces admit only some classes, given for each.
///
/// Neighbouring pieces that admit the same classes share one order. An object enters the first
/// order that admits it, also from a later one, and a victim moves on to the next that does. So
/// there is still one copy of each.
std::unique_ptr<DividedCache> make_selective_pieces(std::span<const ClassSet> admitted,
                                                    const OrderMaker& make);

}  // namespace cachenet
