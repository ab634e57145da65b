#pragma once

#include <span>
#include <vector>

#include "core/random.hpp"
#include "workload/popularity.hpp"

namespace cachenet {

/// Draws ranks by a popularity law, exactly, from a table that grows with the logarithm of the
/// catalogue.
///
/// The ranks are cut into bands of nearly equal popularity. What all objects of a band have in
/// common is a rectangle, and Walker's alias method picks a point in one with a single lookup. The
/// thin wedges above the rectangles are sampled by rejection, for about one draw in a hundred.
class RankSampler {
public:
    explicit RankSampler(Popularity popularity);

    const Popularity& popularity() const { return popularity_; }

    /// Draws a rank from 1, as a function of 64 uniform bits.
    std::uint64_t rank(std::uint64_t bits) const {
        const std::uint64_t rank = from_rectangle(columns_, bits);
        return rank != 0 ? rank : after_wedge(bits);
    }
    /// Replaces each of the values, which are uniform bits, by its `rank`.
    void replace_by_ranks(std::span<std::uint64_t> values) const;

private:
    static constexpr int height_bits = 52;

    /// A column has a lower and an upper part. Each maps its heights evenly onto one band.
    struct Column {
        struct Part {
            std::uint64_t first = 0;  // 0 stands for the wedges.
            double ranks_per_height = 0;
        };
        std::uint64_t lower_height = 0;
        Part parts[2];
    };

    struct Wedge {
        Popularity::Band band;
        double floor;
        double ceiling;
        double area_so_far;
    };

    static std::uint64_t from_rectangle(std::span<const Column> columns, std::uint64_t bits) {
        const Wide scaled = Wide{bits} * columns.size();
        const Column& column = columns[static_cast<std::size_t>(scaled >> 64)];
        const std::uint64_t height = static_cast<std::uint64_t>(scaled) >> (64 - height_bits);
        const std::uint64_t upper = height >= column.lower_height ? 1 : 0;
        const Column::Part& part = column.parts[upper];
        const auto above = static_cast<std::int64_t>(height - upper * column.lower_height);
        return part.first +
               static_cast<std::int64_t>(static_cast<double>(above) * part.ranks_per_height);
    }

    std::uint64_t after_wedge(std::uint64_t bits) const;
    void build_columns(const std::vector<Popularity::Band>& bands, std::vector<double> areas);

    Popularity popularity_;
    std::vector<Column> columns_;
    std::vector<Wedge> wedges_;
};

}  // namespace cachenet
