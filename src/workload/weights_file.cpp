#include "workload/weights_file.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include <fmt/format.h>

#include "cache/index.hpp"
#include "cachenet/core/error.hpp"
#include "core/text.hpp"
#include "io/table.hpp"

namespace cachenet {
namespace {

bool is_weight_heading(std::string_view field) {
    return is_among(
        " weight weights count counts requests hits share views popularity probability frequency ",
        plain_name(field));
}

/// Whether a header has the weights first. Numbered objects in the last column would pass for
/// weights.
bool puts_weights_first(std::span<const std::string_view> header) {
    return header.size() == 2 && is_weight_heading(header.front()) &&
           !is_weight_heading(header.back());
}

}  // namespace

std::vector<double> read_weights(const std::filesystem::path& path) {
    constexpr std::size_t most_weights = 10'000'000;
    constexpr std::size_t most_titles = 10;
    const char delimiter = find_delimiter(TextSample(path));
    FieldSplitter splitter(delimiter);
    LineReader lines(path);
    std::vector<double> weights;
    Index<std::uint32_t> names;
    std::size_t width = 0;
    std::size_t titles = 0;
    std::size_t header_width = 0;
    double sum = 0;
    while (const auto line = next_record_line(lines)) {
        if (!splitter.split(*line)) lines.fail("a quoted field is not closed where it ends");
        auto fields = splitter.fields();
        while (fields.size() > std::max<std::size_t>(width, 1) && fields.back().empty())
            fields = fields.first(fields.size() - 1);
        const auto weight = parse_real(plain_number(fields.back(), delimiter).value_or(""));
        // What follows a header is a row, even if it has no weight.
        const bool is_row = delimiter != FieldSplitter::blanks &&
                            header_width == splitter.fields().size() &&
                            !is_weight_heading(fields.back());
        const bool is_title =
            !is_row && !is_missing(fields.back()) &&
            (fields.back().find_first_of("0123456789+-.") != 0 || fields.size() > 2);
        if (width == 0 && is_title && (fields.size() == 2 || is_weight_heading(fields.back())))
            header_width = fields.size();
        if (width == 0 && delimiter != FieldSplitter::blanks && puts_weights_first(fields))
            lines.fail("the weights must come after the names; swap the columns");
        if (width == 0 && fields.size() > 1 && line->starts_with(' ') &&
            line->find(' ', line->find_first_not_of(' ')) == 7 && parse_unsigned(fields.front()))
            lines.fail(
                "this looks like the output of `uniq -c`, which has the counts first; keep only "
                "them");
        if (width == 0 && is_title &&
            !(weight && fields.size() > 2 && delimiter != FieldSplitter::blanks) &&
            ++titles <= most_titles)
            continue;
        if (width == 0) width = fields.size();
        if (fields.size() != width || width > 2)
            lines.fail("every line must have a weight alone, or every line a name and a weight");
        if (!weight || *weight < 0 || *weight > 1e100) {
            lines.fail(fmt::format("the weight {} is not plainly a number from 0 to 1e100",
                                   excerpt(fields.back())));
        }
        if (width == 2 && names[ObjectId{hash_text(fields.front())}]++ > 0) {
            lines.fail(fmt::format("the object {} has a weight already", excerpt(fields.front())));
        }
        if (width == 2 && weights.size() > 1 && std::abs(*weight - sum) <= 1e-3 * sum) {
            const std::string name = plain_name(fields.front());
            if (name.empty() || name.find("total") != std::string::npos || name.starts_with("sum"))
                lines.fail("this is the total of the lines above, not an object; remove it");
        }
        sum += *weight;
        if (*weight > 1e-100) weights.push_back(*weight);
        if (std::max(weights.size(), names.size()) > most_weights)
            lines.fail("there are more than 10,000,000 weights");
    }
    if (weights.empty())
        throw InputError(path.string() +
                         ": has no weight above 0; a line must have a weight alone, or a name and "
                         "then a weight");
    std::sort(weights.begin(), weights.end(), std::greater<>{});
    return weights;
}

}  // namespace cachenet
