#pragma once

#include <map>
#include <vector>

#include "analysis/cache_model.hpp"
#include "spec/run_spec.hpp"

namespace cachenet {

/// A number for each cell of a catalogue.
using PerCell = std::vector<double>;

/// A catalogue of any size as some thousands of cells: the head object by object, and the tail at
/// the points of a quadrature. No cell spans two bins of the results, or a bend in any node's law.
class Catalogue {
public:
    struct Cell {
        std::size_t object_class;
        std::size_t bin;
        double rank;
        double count;
        Bytes size;
    };

    explicit Catalogue(const RunSpec& spec);

    const std::vector<Cell>& cells() const { return cells_; }
    /// The chance that a request is for one given object of each cell.
    const PerCell& probabilities(const Mix& mix) const { return probabilities_.at(&mix); }

    /// The model of a cache that sees these `rates` and, if it is static, goes by `favours`.
    CacheModel model_of(const NodeCache& cache, double offered, const PerCell& rates,
                        const PerCell& favours) const;

private:
    void add_class(std::size_t number, const RankBins& bins, double flatness);

    std::vector<Cell> cells_;
    std::map<const Mix*, PerCell> probabilities_;
};

}  // namespace cachenet
