#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/communicator.hpp"

/// The commands. Each gets the arguments after its name, and throws on all ranks if it fails.
namespace cachenet::cli {

using Arguments = std::vector<std::string>;

struct Command {
    std::string_view name;
    std::string_view operands;
    std::string_view purpose;
    std::string_view example;  ///< The arguments after the name.
    void (*perform)(const Arguments&, Communicator&);
};

std::span<const Command> command_table();

void run(const Arguments& arguments, Communicator& ranks);
void predict(const Arguments& arguments, Communicator& ranks);
void plan(const Arguments& arguments, Communicator& ranks);
void curve(const Arguments& arguments, Communicator& ranks);
void bound(const Arguments& arguments, Communicator& ranks);
void validate(const Arguments& arguments, Communicator& ranks);
void check(const Arguments& arguments, Communicator& ranks);
void convert(const Arguments& arguments, Communicator& ranks);
void inspect(const Arguments& arguments, Communicator& ranks);
void list(const Arguments& arguments, Communicator& ranks);
void merge(const Arguments& arguments, Communicator& ranks);
void summary(const Arguments& arguments, Communicator& ranks);

}  // namespace cachenet::cli
