#pragma once

#include "core/message.hpp"
#include "core/random.hpp"

namespace cachenet {

/// Sizes that differ by object. Each is a function of the object's id and of the draw.
class SizeLaw {
public:
    /// `sigma` is the deviation of the size's natural logarithm.
    static SizeLaw lognormal(Bytes median, double sigma, Bytes most);
    static SizeLaw bounded_pareto(Bytes least, double shape, Bytes most);

    /// Moves to the draw of a seed and its replication. Until then, all runs have the same draw.
    void resample(Seed seed);

    Bytes operator()(ObjectId object) const;
    /// Gives each request the size of its object, several times as fast as one by one.
    void set_sizes(std::span<Message> requests) const;
    Bytes mean() const;
    Bytes most() const { return most_; }
    /// Whether two objects can have different sizes.
    bool varies() const { return is_pareto_ ? static_cast<double>(most_) > scale_ : shape_ > 0; }

private:
    SizeLaw(bool is_pareto, Bytes scale, double shape, Bytes most)
        : is_pareto_(is_pareto), scale_(static_cast<double>(scale)), shape_(shape), most_(most) {}

    void set_batch(std::span<Message> requests) const;

    bool is_pareto_;
    double scale_;
    double shape_;
    Bytes most_;
    double tail_ = 0;  // Of the Pareto law without a bound: its share beyond the bound.
    std::uint64_t draw_ = 0;
};

}  // namespace cachenet
