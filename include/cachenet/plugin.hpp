#pragma once

/// All that a plugin needs. A plugin is a shared library that links nothing of cachenet:
///
///     c++ -std=c++20 -O2 -shared -fPIC -I PREFIX/include idea.cpp -o idea.so
///
/// docs/how-to/plugins.md is its manual.

#include "cachenet/plugin/policy.hpp"
#include "cachenet/plugin/registry.hpp"
#include "cachenet/plugin/strategy.hpp"
