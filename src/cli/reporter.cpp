#include "cli/reporter.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <csignal>
#include <cstdio>

#include <fmt/format.h>
#include <unistd.h>

#include "core/text.hpp"
#include "core/units.hpp"

namespace cachenet::cli {
namespace {

// A signal handler can be given nothing but a global.
char draft_to_remove[PATH_MAX] = "";

extern "C" void remove_draft_and_end(int signal) {
    unlink(draft_to_remove);
    std::signal(signal, SIG_DFL);
    std::raise(signal);
}

}  // namespace

Reporter::Reporter(bool quiet)
    : quiet_(quiet),
      on_terminal_(isatty(STDERR_FILENO) != 0),
      next_report_(on_terminal_ ? 0.2 : 5) {}

Reporter::~Reporter() {
    clear();
    draft_to_remove[0] = '\0';
}

void Reporter::note(const std::string& line) {
    if (quiet_ && !line.starts_with("warning")) return;
    clear();
    std::fprintf(stderr, "%s\n", printable(line).c_str());
}

void Reporter::progress(double share, std::size_t run, std::size_t runs) {
    const double elapsed = clock_.seconds();
    if (quiet_ || elapsed < next_report_ || share <= 0) return;
    std::string line = fmt::format("{:3.0f}%, run {} of {}, {} left", std::floor(100 * share),
                                   std::min(run + 1, runs), runs,
                                   format_seconds(std::ceil(elapsed * (1 - share) / share)));
    if (on_terminal_) {
        constexpr int width = 30;
        line = fmt::format("\r[{:<{}}] {}\x1b[K", std::string(static_cast<int>(share * width), '#'),
                           width, line);
        bar_shown_ = true;
        next_report_ = elapsed + 0.1;
    } else {
        line += '\n';
        next_report_ = elapsed + std::clamp(elapsed / 2, 10.0, 600.0);
    }
    std::fputs(line.c_str(), stderr);
}

void Reporter::drafting(const std::filesystem::path& draft) {
    std::snprintf(draft_to_remove, sizeof draft_to_remove, "%s", draft.c_str());
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
        struct sigaction present {};
        sigaction(signal, nullptr, &present);
        if (present.sa_handler == SIG_DFL) std::signal(signal, remove_draft_and_end);
    }
    std::signal(SIGXFSZ, SIG_IGN);  // A file-size limit is then an error like a full disk.
}

void Reporter::clear() {
    if (std::exchange(bar_shown_, false)) std::fputs("\r\x1b[K", stderr);
}

}  // namespace cachenet::cli
