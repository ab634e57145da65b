#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/types.hpp"

namespace cachenet {

/// A value for each node, in four bytes where it equals that of a node shortly before.
template <class T>
class ByNode {
public:
    ByNode() = default;
    ByNode(std::initializer_list<T> values) {
        for (const T& value : values) push_back(value);
    }

    void push_back(T value) {
        constexpr std::ptrdiff_t recent = 8;
        const auto first = kinds_.end() - std::min(recent, std::ssize(kinds_));
        const auto same = std::find(first, kinds_.end(), value);
        kind_of_.push_back(same - kinds_.begin());
        if (same == kinds_.end()) kinds_.push_back(std::move(value));
    }

    NodeId size() const { return static_cast<NodeId>(kind_of_.size()); }
    const T& operator[](NodeId node) const { return kinds_[kind_of_[node]]; }

    /// The values that nodes have, each at least once, beginning with the first node's.
    std::span<const T> kinds() const { return kinds_; }

    /// Calls `change(node, value)` for each node, in order.
    void edit(const auto& change) {
        ByNode changed;
        changed.kind_of_.reserve(size());
        for (NodeId node = 0; node < size(); ++node) {
            T value = (*this)[node];
            change(node, value);
            changed.push_back(std::move(value));
        }
        *this = std::move(changed);
    }

private:
    std::vector<T> kinds_;
    std::vector<std::uint32_t> kind_of_;
};

}  // namespace cachenet
