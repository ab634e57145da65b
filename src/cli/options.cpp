#include "cli/options.hpp"

#include <cmath>
#include <iostream>

#include <boost/program_options.hpp>
#include <fmt/format.h>

#include "core/table.hpp"
#include "core/text.hpp"

namespace cachenet::cli {
namespace {

namespace po = boost::program_options;

po::options_description describe(const std::vector<Option>& options) {
    constexpr unsigned line_length = 100;
    po::options_description description("Options", line_length);
    for (const Option& option : options) {
        if (option.value == nullptr) {
            description.add_options()(option.name, option.help);
        } else {
            description.add_options()(
                option.name, po::value<std::string>()->value_name(option.value), option.help);
        }
    }
    description.add_options()("help,h", "print this help");
    return description;
}

void print_help(const Command& command, std::string_view usage,
                const po::options_description& options) {
    std::cout << fmt::format("Usage: {}\n\nUse it to {}.\n\n", usage, command.purpose) << options
              << fmt::format("\nExample:\n  cachenet {} {}\n", command.name, command.example);
}

}  // namespace

std::optional<CommandLine> CommandLine::parse(std::string_view command, std::string_view operand,
                                              const std::vector<Option>& options,
                                              const Arguments& arguments,
                                              const Communicator& ranks) {
    const std::string usage = fmt::format("cachenet {} {} [OPTIONS]", command, operand);
    const po::options_description description = describe(options);
    CommandLine line;
    try {
        // An abbreviation would stop working as soon as a later option began the same way.
        constexpr int style =
            po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
        for (const po::option& given :
             po::command_line_parser(arguments).options(description).style(style).run().options) {
            line.values_[given.string_key].push_back(given.value.empty() ? ""
                                                                         : given.value.front());
        }
    } catch (const po::error& error) {
        throw InputError(fmt::format("{}; see `cachenet {} --help`", error.what(), command));
    }
    if (line.has("help")) {
        if (ranks.rank() == 0) print_help(row_named(command_table(), command), usage, description);
        return std::nullopt;
    }
    if ((line.all("").empty() && !operand.starts_with('[')) ||
        (line.all("").size() > 1 && !operand.ends_with("...")))
        throw InputError(fmt::format("expected one {}: {}", operand, usage));
    line.operand_ = line.text("");
    return line;
}

std::vector<std::string> CommandLine::all(const std::string& name) const {
    return has(name) ? values_.at(name) : std::vector<std::string>{};
}

std::vector<std::filesystem::path> CommandLine::paths(const std::string& name) const {
    const std::vector<std::string> texts = all(name);
    return {texts.begin(), texts.end()};
}

std::string CommandLine::text(const std::string& name) const {
    return has(name) ? values_.at(name).back() : "";
}

std::uint64_t CommandLine::count(const std::string& name, std::uint64_t most) const {
    if (!has(name)) return 0;
    const double number = parse_real(text(name)).value_or(0);
    if (number < 1 || number > static_cast<double>(most) || number != std::floor(number)) {
        throw InputError(fmt::format("--{}: expected a whole number from 1 to {}, found {}", name,
                                     grouped(most), excerpt(text(name))));
    }
    return static_cast<std::uint64_t>(number);
}

}  // namespace cachenet::cli
