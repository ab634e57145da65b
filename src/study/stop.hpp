#pragma once

namespace cachenet {

/// Asks the execution to stop at a checkpoint, if it writes any. A signal handler may call it.
void request_stop();
bool is_stop_requested();

}  // namespace cachenet
