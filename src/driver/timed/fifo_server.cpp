#include "driver/timed/fifo_server.hpp"

#include <fmt/format.h>

#include "core/overload.hpp"
#include "core/text.hpp"
#include "core/units.hpp"

namespace cachenet::timed {

void FifoServer::refuse(Time now, const std::function<std::string()>& name) const {
    throw Overload(
        fmt::format("{} is overloaded: after {}, {} wait for it, which will take {}; lower the "
                    "load, or raise run.queue_limit",
                    name(), format_seconds(in_seconds(now)), counted(ends_.size(), "object"),
                    format_seconds(in_seconds(free_at(now) - now))));
}

}  // namespace cachenet::timed
