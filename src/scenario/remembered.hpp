#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <string>

namespace cachenet {

/// Returns `make()`, or what that gave last time if the key is the same. It is for what takes a
/// pass over a trace, and what every run of a study asks for.
template <class T>
std::shared_ptr<const T> remembered(const std::string& key, const std::function<T()>& make) {
    static std::mutex mutex;
    static std::pair<std::string, std::shared_ptr<const T>> latest;
    const std::lock_guard lock(mutex);
    if (latest.first != key) latest = {key, std::make_shared<const T>(make())};
    return latest.second;
}

}  // namespace cachenet
