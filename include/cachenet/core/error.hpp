#pragma once

#include <stdexcept>

namespace cachenet {

/// A failure that is not the user's doing, such as a full disk. The program exits with 1.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Bad usage or input. The message names the file, the place and the cause. Exit code 2.
class InputError : public Error {
public:
    using Error::Error;
};

}  // namespace cachenet
