#pragma once

#include "cachenet/core/error.hpp"

namespace cachenet {

/// A queue has grown past its limit. It keeps its type on the way to other ranks.
class Overload : public InputError {
public:
    using InputError::InputError;
};

}  // namespace cachenet
