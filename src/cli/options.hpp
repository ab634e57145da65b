#pragma once

#include <filesystem>
#include <map>
#include <optional>

#include "cli/commands.hpp"

namespace cachenet::cli {

struct Option {
    const char* name;   ///< Such as "force", or with a short form "output,o".
    const char* value;  ///< What the help calls its value; null for a switch.
    const char* help;
};

inline constexpr Option force_option{"force", nullptr, "replace an existing output"};
inline constexpr Option set_option{"set", "KEY=VALUE",
                                   "override a key of the scenario; repeatable"};
inline constexpr Option plugin_option{
    "plugin", "FILE",
    "load a shared library or a Python file with policies or strategies; repeatable"};
inline constexpr Option threads_option{
    "threads", "N",
    "threads for each rank; by default OMP_NUM_THREADS, or else the rank's share of the cores"};

/// A command's operand and its options. There may be several operands if the name ends in dots, and
/// none if it is in brackets.
class CommandLine {
public:
    /// Nothing if help was asked for, which rank 0 has then printed. Throws InputError.
    static std::optional<CommandLine> parse(std::string_view command, std::string_view operand,
                                            const std::vector<Option>& options,
                                            const Arguments& arguments, const Communicator& ranks);

    const std::string& operand() const { return operand_; }
    bool has(const std::string& name) const { return values_.contains(name); }

    /// Empty, or 0, for an option that was not given. Of several values, the last counts.
    std::vector<std::string> all(const std::string& name) const;
    std::vector<std::filesystem::path> paths(const std::string& name) const;
    std::string text(const std::string& name) const;
    std::uint64_t count(const std::string& name, std::uint64_t most) const;

private:
    std::string operand_;
    std::map<std::string, std::vector<std::string>> values_;
};

}  // namespace cachenet::cli
