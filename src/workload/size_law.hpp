#pragma once

#include "core/message.hpp"

namespace cachenet {

/// Sizes that differ by object. Each is worked out from its id alone.
class SizeLaw {
public:
    /// `sigma` is the deviation of the size's natural logarithm.
    static SizeLaw lognormal(Bytes median, double sigma, Bytes most);
    static SizeLaw bounded_pareto(Bytes least, double shape, Bytes most);

    Bytes operator()(ObjectId object) const;
    /// Gives each request the size of its object, several times as fast as one by one.
    void set_sizes(std::span<Message> requests) const;
    Bytes mean() const;
    Bytes most() const { return most_; }

private:
    SizeLaw(bool is_pareto, Bytes scale, double shape, Bytes most)
        : is_pareto_(is_pareto), scale_(static_cast<double>(scale)), shape_(shape), most_(most) {}

    bool is_pareto_;
    double scale_;
    double shape_;
    Bytes most_;
    double tail_ = 0;  // Of the Pareto law without a bound: its share beyond the bound.
};

}  // namespace cachenet
