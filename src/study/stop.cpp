#include "study/stop.hpp"

#include <atomic>

namespace cachenet {
namespace {

// A signal handler can be given nothing but a global.
std::atomic<bool> stop_is_requested;

}  // namespace

void request_stop() {
    stop_is_requested = true;
}

bool is_stop_requested() {
    return stop_is_requested;
}

}  // namespace cachenet
