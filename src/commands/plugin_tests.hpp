#pragma once

#include "engine/communicator.hpp"
#include "plugin/loading.hpp"

namespace cachenet {

/// Tests what a plugin has registered on a few small scenarios, and tells `passed` of each test.
/// Throws InputError, on all ranks, for the first test that fails.
///
/// One rank tests all but the independence of ranks. Several ranks test only that.
void test_plugin(const PluginFile& file, Communicator& ranks,
                 const std::function<void(const std::string&)>& passed);

}  // namespace cachenet
