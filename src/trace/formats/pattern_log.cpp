#include <fmt/format.h>

#include "core/text.hpp"
#include "trace/formats/formats.hpp"
#include "trace/formats/known_fields.hpp"
#include "trace/formats/log_pattern.hpp"
#include "trace/formats/text_decoder.hpp"

/// The known layouts whose lines have one of a few patterns.
namespace cachenet {
namespace {

/// The patterns of a known layout, and the names of the fields that any of them has.
struct KnownPatterns {
    struct LineForm {
        LogPattern pattern;
        std::vector<ColumnShape> signs{};
        std::vector<std::size_t> columns{};  // For each of its fields, the number among all names.
    };

    explicit KnownPatterns(const KnownLayout& known) {
        for (const std::string_view text : known.patterns) {
            LineForm& form = forms.emplace_back(LineForm{LogPattern(text)});
            const std::vector<std::string> own = form.pattern.names();
            form.signs = signs_among(own, known.signs);
            for (const std::string& name : own) {
                form.columns.push_back(std::ranges::find(names, name) - names.begin());
                if (form.columns.back() == names.size()) names.push_back(name);
            }
        }
    }

    std::vector<LineForm> forms;
    std::vector<std::string> names;
};

/// Each file of a trace is tried with every layout's patterns, so they are parsed only once.
/// `known` must be an element of `known_layouts()`.
const KnownPatterns& patterns_of(const KnownLayout& known) {
    static const std::vector<KnownPatterns> all(known_layouts().begin(), known_layouts().end());
    return all[&known - known_layouts().data()];
}

/// A PatternSet splits each line by the first pattern of a known layout that it fits.
class PatternSet {
public:
    explicit PatternSet(const KnownLayout& known) : patterns_(patterns_of(known)) {}

    const std::vector<std::string>& names() const { return patterns_.names; }

    /// Returns fields that are valid until the next call, or none for a line that fits no pattern.
    Fields split(std::string_view line) {
        for (const KnownPatterns::LineForm& form : patterns_.forms) {
            if (!form.pattern.split(line, own_) || !has_all_signs(own_, form.signs)) continue;
            fields_.assign(names().size(), {});
            for (std::size_t i = 0; i < own_.size(); ++i) fields_[form.columns[i]] = own_[i];
            return fields_;
        }
        return {};
    }

private:
    const KnownPatterns& patterns_;
    std::vector<std::string_view> own_;  // The fields in the order of the pattern that was tried.
    std::vector<std::string_view> fields_;
};

class PatternDecoder final : public TextDecoder {
public:
    PatternDecoder(const TraceInput& input, const KnownLayout& known)
        : TextDecoder(input), known_(known), patterns_(known) {
        TextLayout layout{.known = &known, .header = patterns_.names(), .is_web_log = true};
        layout.fields = layout.header.size();
        const SampleRows sample = rows_of_log(
            input,
            [this](std::string_view line) {
                return known_.has_messages && is_message(line, false) ? Fields{}
                                                                      : PatternDecoder::split(line);
            },
            "see workload.format");
        complete(layout, sample, input);
        use(std::move(layout));
    }

private:
    Fields split(std::string_view line) override {
        if (const Fields fields = patterns_.split(line); !fields.empty()) return fields;
        throw BadLine(fmt::format("{} is not a whole line of {}", excerpt(line), known_.title));
    }

    const KnownLayout& known_;
    PatternSet patterns_;
};

bool has_patterns_of(const KnownLayout& known, const TextSample& sample) {
    constexpr std::size_t most_tried = 20;
    PatternSet patterns(known);
    std::size_t tried = 0;
    std::size_t fitting = 0;
    for (const TextSample::Line& line : sample.records) {
        if (known.has_messages && is_message(line.text, false)) continue;
        fitting += patterns.split(line.text).empty() ? 0 : 1;
        if (++tried == most_tried || 2 * (tried - fitting) > most_tried) break;
    }
    return fitting > 0 && 2 * fitting >= tried;
}

/// Returns the layout that the scenario names if that has patterns, or else the first that fits.
const KnownLayout* layout_of_patterns(const TraceInput& input) {
    if (const KnownLayout* named = known_layout(input.options.format))
        return named->patterns.empty() ? nullptr : named;
    for (const KnownLayout& known : known_layouts()) {
        if (!known.patterns.empty() && has_patterns_of(known, input.sample())) return &known;
    }
    return nullptr;
}

}  // namespace

bool looks_like_pattern_log(const TraceInput& input) {
    return !numbers_columns(input.options) && input.options.separator.empty() &&
           !input.options.has_first_ids && layout_of_patterns(input) != nullptr;
}

std::unique_ptr<TraceDecoder> open_pattern_log(const TraceInput& input) {
    return std::make_unique<PatternDecoder>(input, *layout_of_patterns(input));
}

}  // namespace cachenet
