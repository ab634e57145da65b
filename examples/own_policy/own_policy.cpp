#include <iostream>
#include <list>
#include <unordered_map>

#include <cachenet/cache/custom_policy.hpp>
#include <cachenet/results/summary.hpp>
#include <cachenet/scenario/run.hpp>

namespace {

/// FIFO, except that an object which was hit since it last came up goes round once more.
class SecondChance final : public cachenet::CustomPolicy {
public:
    void on_hit(Object object) override { places_.at(object)->was_hit = true; }
    void on_insert(Object object) override {
        places_[object] = queue_.insert(queue_.end(), {object});
    }
    void on_remove(Object object) override { queue_.erase(places_.extract(object).mapped()); }

    Object victim() override {
        while (queue_.front().was_hit) {
            queue_.front().was_hit = false;
            queue_.splice(queue_.end(), queue_, queue_.begin());
        }
        return queue_.front().object;
    }

private:
    struct Resident {
        Object object;
        bool was_hit = false;
    };

    std::list<Resident> queue_;
    std::unordered_map<Object, std::list<Resident>::iterator> places_;
};

}  // namespace

int main(int argc, char** argv) {
    try {
        cachenet::register_policy("second-chance", [] { return std::make_unique<SecondChance>(); });
        const auto results =
            cachenet::run_scenario({.scenario = argc > 1 ? argv[1] : "study.toml", .force = true});
        for (const cachenet::RunSummary& run : cachenet::read_summaries(results)) {
            std::cout << run.case_name << ": " << run.figure("hit_ratio") << '\n';
        }
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
