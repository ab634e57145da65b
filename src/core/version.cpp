#include "cachenet/core/version.hpp"

namespace cachenet {

std::string_view version() {
    return CACHENET_VERSION;
}

}  // namespace cachenet
