#include "workload/weights_file.hpp"

#include <algorithm>
#include <functional>

#include <fmt/format.h>

#include "cache/index.hpp"
#include "cachenet/core/error.hpp"
#include "core/text.hpp"
#include "io/fields.hpp"
#include "workload/formats/table_layout.hpp"

namespace cachenet {

std::vector<double> read_weights(const std::filesystem::path& path) {
    constexpr std::size_t most_weights = 10'000'000;
    FieldSplitter splitter(find_delimiter({.path = path}));
    LineReader lines(path);
    std::vector<double> weights;
    Index<std::uint32_t> names;
    std::size_t width = 0;
    while (const auto line = next_record_line(lines)) {
        if (!splitter.split(*line)) lines.fail("a quoted field is not closed where it ends");
        const auto fields = splitter.fields();
        const bool is_first = width == 0;
        if (is_first) width = fields.size();
        if (fields.size() != width || width > 2) {
            lines.fail("every line must have a weight alone, or every line a name and a weight");
        }
        const auto weight = parse_real(fields.back());
        if (!weight && is_first && fields.back().find_first_of("0123456789") != 0) continue;
        if (!weight || *weight < 0 || *weight > 1e100) {
            lines.fail(fmt::format("the weight {} is not a number from 0 to 1e100",
                                   excerpt(fields.back())));
        }
        if (width == 2 && names[ObjectId{hash_text(fields.front())}]++ > 0) {
            lines.fail(fmt::format("the object {} has a weight already", excerpt(fields.front())));
        }
        if (*weight > 0) weights.push_back(*weight);
        if (weights.size() > most_weights) lines.fail("there are more than 10,000,000 weights");
    }
    if (weights.empty()) throw InputError(path.string() + ": has no weight above 0");
    std::sort(weights.begin(), weights.end(), std::greater<>{});
    return weights;
}

}  // namespace cachenet
