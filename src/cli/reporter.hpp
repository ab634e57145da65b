#pragma once

#include "core/stopwatch.hpp"
#include "study/execution.hpp"

namespace cachenet::cli {

/// Tells the user, on standard error, how an execution goes: with a bar on a terminal, and with a
/// line now and then in a log. If a signal ends the program meanwhile, the draft is removed.
class Reporter final : public Observer {
public:
    /// A quiet one prints only warnings.
    explicit Reporter(bool quiet);
    Reporter(const Reporter&) = delete;
    Reporter& operator=(const Reporter&) = delete;
    ~Reporter() override;

    void note(const std::string& line) override;
    void progress(double share, std::size_t run, std::size_t runs) override;
    void drafting(const std::filesystem::path& draft) override;

    /// Takes the bar off the terminal.
    void clear();

private:
    bool quiet_;
    bool on_terminal_;
    bool bar_shown_ = false;
    Stopwatch clock_;
    double next_report_;
};

}  // namespace cachenet::cli
