#pragma once

#include <string>
#include <vector>

#include "engine/communicator.hpp"

/// The commands. Each gets the arguments after its name, and throws on all ranks if it fails.
namespace cachenet::cli {

using Arguments = std::vector<std::string>;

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
