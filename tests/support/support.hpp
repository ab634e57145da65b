#pragma once

#include <filesystem>
#include <functional>
#include <random>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "io/temporary_folder.hpp"
#include "results/run_record.hpp"

namespace cachenet::test {

using Counts = std::vector<std::uint64_t>;
using Overrides = std::vector<std::string>;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;

/// A folder that is removed with all that is in it.
class Folder : public TemporaryFolder {
public:
    std::filesystem::path write(const std::string& name, std::string_view bytes) const;
};

/// Seeded choices for property tests.
class Dice {
public:
    explicit Dice(std::uint64_t seed) : engine_(seed) {}

    std::uint64_t bits() { return engine_(); }
    std::uint64_t between(std::uint64_t least, std::uint64_t most) {
        return least + bits() % (most - least + 1);
    }
    bool one_in(std::uint64_t count) { return bits() % count == 0; }

    /// From 1 to `most`, the low ones more often.
    std::uint64_t skewed(std::uint64_t most) { return between(1, between(1, most)); }

    template <class T>
    T pick(std::initializer_list<T> choices) {
        return choices.begin()[bits() % choices.size()];
    }
    std::string pick(const std::vector<std::string>& choices) {
        return choices[bits() % choices.size()];
    }

private:
    std::mt19937_64 engine_;
};

/// The datasets of one run.
struct Outcome {
    Datasets datasets;
    std::vector<std::string> unused_keys{};  ///< The warnings.

    std::vector<double> reals(const std::string& name) const;
    double real(const std::string& name) const { return reals(name).at(0); }
    Counts counts(const std::string& name) const;
    std::uint64_t count(const std::string& name) const { return counts(name).at(0); }

    /// Of the requests, for each level and then the origin.
    std::vector<double> shares() const;
};

/// Simulates one case of a scenario file, or the first, and checks the sums that must always hold.
Outcome simulate_file(const std::filesystem::path& file, const Overrides& overrides = {},
                      const std::string& case_name = "", int threads = 1, std::uint64_t window = 0);

/// The same for a scenario that consists of the overrides alone.
Outcome simulate(const Overrides& keys, int threads = 1, std::uint64_t window = 0);

/// The same two for `cachenet predict`.
Outcome predict_file(const std::filesystem::path& file, const Overrides& overrides = {},
                     const std::string& case_name = "");
Outcome predicted(const Overrides& keys);

/// From the table of policies: those that replace what they hold.
std::vector<std::string> replacing_policies();

/// `a` and then `b`.
Overrides operator+(Overrides a, const Overrides& b);

std::filesystem::path shipped(const std::string& scenario);
std::filesystem::path public_data(const std::string& name);

/// The message of the InputError that `work` throws, or "no error".
std::string refusal_of(const std::function<void()>& work);

}  // namespace cachenet::test

#define CACHENET_NEEDS_PUBLIC_DATA()                               \
    if (!std::filesystem::exists(cachenet::test::public_data(""))) \
    GTEST_SKIP() << "no public data; set CACHENET_TEST_DATA with cmake"
