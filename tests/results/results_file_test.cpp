#include "results/results_file.hpp"

#include <bit>

#include "results/reading.hpp"
#include "support/support.hpp"

namespace cachenet::test {
namespace {

/// Of any type, and of up to `longest` values in each direction.
hdf5::Array some_array(Dice& layouts, std::uint64_t longest, Dice& dice) {
    hdf5::Array array;
    std::size_t count = 1;
    for (auto rank = layouts.between(0, 2); rank > 0; --rank)
        count *= array.shape.emplace_back(layouts.between(0, longest));
    const auto fill = [&](const auto& one) {
        std::vector<decltype(one())> values(count);
        std::ranges::generate(values, one);
        array.values = values;
    };
    switch (layouts.between(0, 3)) {
        case 0:
            fill([&] { return dice.bits(); });
            break;
        case 1:
            fill([&] { return std::bit_cast<std::int64_t>(dice.bits()); });
            break;
        case 2:
            fill([&] { return static_cast<double>(dice.between(0, 999)) / 7; });
            break;
        default:
            fill([&] { return dice.pick({"", "a", "Zürich", "a longer name"}) + std::string(); });
    }
    return array;
}

/// Layouts come back at once, or after so many others that the templates have been dropped.
TEST(ResultsFile, EveryRunKeepsItsOwnDatasetsWhicheverLayoutsRecur) {
    const Folder folder;
    Dice dice(17);
    std::vector<Datasets> runs(900);
    ResultsFile results(folder.path() / "out.h5", false);
    for (std::size_t number = 0; number < runs.size(); ++number) {
        Dice layouts(dice.between(0, dice.one_in(2) ? 8 : 1000));
        const auto longest = layouts.pick<std::uint64_t>({2, 2, 2, 3, 30, 70});
        for (const char* name : {"node_series/hits", "nodes/hits", "nodes/name", "nodes/requests",
                                 "summary/hits", "summary/requests"}) {
            if (!layouts.one_in(5)) runs[number][name] = some_array(layouts, longest, dice);
        }
        results.add_run(number, {}, runs[number]);
    }
    results.finish({});

    const hdf5::File file = open_results(folder.path() / "out.h5");
    for (std::size_t number = 0; number < runs.size(); ++number) {
        const std::string run = fmt::format("/runs/{}/", number);
        Datasets stored;
        for (const std::string& group : file.members(run)) {
            for (const std::string& name : file.members(run + group)) {
                const std::string path = fmt::format("{}/{}", group, name);
                stored[path] = file.read(run + path);
            }
        }
        ASSERT_TRUE(stored == runs[number]) << run;
        if (!stored.contains("summary/requests")) continue;
        const std::string path = run + "summary/requests";
        ASSERT_EQ(file.attribute_or_zero<std::string>(path, "units"), "requests");
        ASSERT_EQ(file.attribute_or_zero<std::string>(path, "description"), "Measured requests");
    }
}

}  // namespace
}  // namespace cachenet::test
