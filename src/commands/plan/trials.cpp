#include "commands/plan/trials.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cache/shards.hpp"
#include "core/overload.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "prediction/prediction.hpp"
#include "results/columns.hpp"
#include "scenario/study.hpp"
#include "study/cost.hpp"
#include "study/memory_estimate.hpp"
#include "study/simulation.hpp"
#include "study/stop.hpp"

namespace cachenet::planning {
namespace {

/// Returns nothing if no analytical model covers the variant.
std::optional<Datasets> prediction_of(const Variant& variant) {
    const RunSpec& spec = variant.spec();
    try {
        check_predictable(spec);
        Datasets datasets = predict(spec);
        datasets["summary/duration"] =
            columns::scalar(real_in(datasets, "summary/requests") / spec.workload.rate);
        if (const auto prices = Prices::of(variant))
            prices->add_to(datasets, spec, make_drivers(spec)->strategy());
        return datasets;
    } catch (const Refusal&) {
        return std::nullopt;
    }
}

}  // namespace

std::vector<Value> values_of(const Design& design) {
    std::vector<Value> values;
    for (const std::string& assignment : design) {
        for (const Value& value : values_in_assignment(assignment)) values.push_back(value);
    }
    return values;
}

std::string text_of(Capacity capacity) {
    if (capacity.is_unlimited()) return "\"unlimited\"";
    return capacity.in_bytes() && capacity.amount > 0 ? fmt::format("\"{} B\"", capacity.amount)
                                                      : std::to_string(capacity.amount);
}

std::string assignment_of(std::span<const Capacity> capacities, bool is_total) {
    std::vector<std::string> texts;
    for (const Capacity capacity : capacities) texts.push_back(text_of(capacity));
    if (is_total) return "cache.total = " + texts.front();
    return fmt::format("cache.capacity = [{}]", fmt::join(texts, ", "));
}

std::vector<Capacity> capacities_in(const Variant& variant) {
    const Settings& settings = variant.settings();
    const RunSpec& spec = variant.spec();
    if (settings.find("cache.total")) {
        Capacity total;
        for (NodeId node = 0; node < spec.network.size(); ++node) {
            const Capacity own = spec.caches[node].capacity;
            if (own.amount > 0) total = own.of(add_amounts(total.amount, own.amount));
        }
        return {total};
    }
    if (const Value* tiers = settings.find("cache.tier"))
        tiers->fail("a plan varies plain capacities; give cache.capacity, or sweep the tiers");
    return per_level(settings.at("cache.capacity"), spec.network.tree_levels(),
                     [](const Value& value) { return value.capacity(); });
}

std::string Trials::Job::key() const {
    std::string text = fmt::format("{} {}", is_screened, fmt::join(design, "\n"));
    if (!failure) return text;
    return fmt::format("{}\n{} {} {}", text, failure->node, failure->shard.value_or(max_shards),
                       failure->start.count());
}

Trials::Trials(const Variant& variant, const Assignment& assignment, const RunOptions& options,
               const Targets& target)
    : variant_(variant), assignment_(assignment), options_(options), target_(target) {
    std::int64_t threads = assignment.threads;
    assignment.ranks.minimum({&threads, 1});
    cores_ = assignment.ranks.size() * static_cast<int>(threads);
    std::int64_t has_state =
        assignment.checkpoint != nullptr && assignment.checkpoint->has_state() ? 1 : 0;
    assignment.ranks.minimum({&has_state, 1});
    if (has_state == 0) return;
    const Checkpoint::Part part{Checkpoint::Kind::process, 0,
                                [&](Archive& archive) { archive(known_); }};
    assignment.checkpoint->read_state(assignment.ranks, {&part, 1}, {}, {});
}

std::unique_ptr<Variant> Trials::variant_of(const Design& design,
                                            const std::optional<Failure>& failure) const {
    Design all = design;
    if (variant_.spec().workload.has_automatic_warmup && first_)
        all.push_back(fmt::format("run.warmup={:.0f}", first_->warmup));
    std::unique_ptr<Variant> variant = variant_.with(values_of(all));
    if (!failure) return variant;
    std::vector<std::string> outages;
    for (const Value& table : variant->settings().tables("outage"))
        outages.push_back(table.to_toml());
    const std::uint32_t shards = variant->spec().caches[failure->node].shards;
    outages.push_back(fmt::format(
        R"({{ node = {}, {}at = "{} s", duration = "{} s" }})",
        quote(network().name_of(failure->node)),
        failure->shard && shards > 1 ? fmt::format("shard = {}, ", *failure->shard % shards + 1)
                                     : "",
        in_seconds(failure->start), in_seconds(target_.failure_duration)));
    all.push_back(fmt::format("outage = [{}]", fmt::join(outages, ", ")));
    return variant_.with(values_of(all));
}

std::optional<Datasets> Trials::run_alone(const Variant& variant) const {
    try {
        Communicator alone;
        return Simulation(options_).run(variant, {alone, assignment_.threads});
    } catch (const Overload&) {
        return std::nullopt;
    }
}

Outcome Trials::perform(const Job& job, int threads) const {
    const std::unique_ptr<Variant> variant = variant_of(job.design, job.failure);
    const bool may_predict = job.is_screened && !target_.needs_nodes &&
                             std::ranges::none_of(target_.requirements, &Requirement::is_local);
    if (const auto predicted = may_predict ? prediction_of(*variant) : std::nullopt) {
        Outcome outcome = outcome_of(*predicted, *variant, target_, {}, false);
        outcome.requests = 0;
        return outcome;
    }
    const auto holds_the_top = [](const NodeCache& cache) { return cache.policy.name == "static"; };
    const bool is_whole =
        !job.is_screened || std::ranges::any_of(variant->spec().caches.kinds(), holds_the_top);
    const RunSpec unscaled = is_whole ? RunSpec{} : variant->spec();
    if (!is_whole) variant->take_sample(sample_);
    Datasets datasets;
    try {
        Communicator alone;
        datasets = Simulation(options_).run(*variant, {alone, threads});
    } catch (const Overload&) {
        // A design that is too small may swamp a link. That is an outcome, and a bad one.
        if (!first_) throw;
        return swamped(*first_, target_);
    }
    if (const auto prices = Prices::of(*variant); prices && !is_whole)
        prices->add_to(datasets, unscaled, make_drivers(unscaled)->strategy());
    return outcome_of(datasets, *variant, target_,
                      is_whole ? Sampling{} : Sampling{sample_, &first_.value()},
                      job.failure.has_value());
}

void Trials::perform(const std::vector<Job>& jobs) {
    Communicator& ranks = assignment_.ranks;
    Known found;
    together(ranks, [&] {
        std::vector<const Job*> own;
        for (std::size_t i = ranks.rank(); i < jobs.size(); i += ranks.size())
            own.push_back(&jobs[i]);
        if (own.empty()) return;
        const std::unique_ptr<Variant> sample = variant_of(own.front()->design);
        const std::unique_ptr<NetworkModel> model = sample->model();
        const double memory = MemoryEstimate(sample->spec(), *model, MemoryEstimate::Trace::unread)
                                  .by_rank(Plan(model->layout(), 1, 1), 1, 1)
                                  .front();
        const double room = memory < 1e8 ? HUGE_VAL : ranks.memory_of(ranks.rank()) / memory / 2;
        const auto at_once = static_cast<int>(std::clamp<double>(
            std::min(static_cast<double>(own.size()), room), 1, assignment_.threads));
        std::mutex mutex;
        for_each_in_parallel(own.size(), at_once, [&](std::size_t i, int /*worker*/) {
            const Outcome outcome = perform(*own[i], at_once > 1 ? 1 : assignment_.threads);
            const std::lock_guard lock(mutex);
            found.outcomes[own[i]->key()] = outcome;
        });
    });
    reduce(ranks, found);
    broadcast(ranks, found);
    known_.merge(found);
    save_if_due();
}

void Trials::save_if_due() {
    if (assignment_.checkpoint == nullptr) return;
    std::int64_t goes_on[] = {is_stop_requested() ? 0 : 1,
                              since_checkpoint_.seconds() < options_.checkpoint_seconds ? 1 : 0};
    assignment_.ranks.minimum(goes_on);
    if (goes_on[0] == 1 && goes_on[1] == 1) return;
    const Checkpoint::Part part{Checkpoint::Kind::process, 0,
                                [&](Archive& archive) { archive(known_); }};
    assignment_.checkpoint->write_state(assignment_.ranks, Time{0},
                                        {&part, assignment_.ranks.rank() == 0 ? 1U : 0U});
    since_checkpoint_ = {};
    if (goes_on[0] == 0) throw Stopped("stopped at a checkpoint");
}

std::vector<Trials::Job> Trials::jobs_for(const std::vector<Design>& designs,
                                          bool are_screened) const {
    std::vector<Job> jobs;
    for (const Design& design : designs) {
        jobs.push_back({design, are_screened});
        for (const Failure& failure : failures_) jobs.push_back({design, are_screened, failure});
    }
    return jobs;
}

void Trials::ensure_known(const std::vector<Job>& jobs, const std::vector<Job>& others) {
    std::vector<Job> open;
    std::set<std::string> keys;
    const auto add = [&](const Job& job) {
        if (!known_.outcomes.contains(job.key()) && keys.insert(job.key()).second)
            open.push_back(job);
    };
    std::ranges::for_each(jobs, add);
    for (const Job& job : others) {
        if (!open.empty() && std::ssize(open) < cores_) add(job);
    }
    if (!open.empty()) perform(open);
    for (const Job& job : jobs) {
        const Outcome& outcome = known_.outcomes.at(job.key());
        if (!first_) first_ = outcome;
        if (asked_.insert(job.key()).second) simulated_requests_ += outcome.requests;
    }
    // How many runs a search will take is not known; some forty are usual, and more with failures.
    const double runs = simulated_requests_ / std::max(first_.value().requests, 1.0);
    assignment_.progress(runs / (runs + (target_.survives == Survives::nothing ? 20 : 80)));
}

std::vector<Outcome> Trials::try_all(const std::vector<Design>& designs, bool are_screened,
                                     const std::vector<Design>& guesses) {
    ensure_known(jobs_for(designs, are_screened), jobs_for(guesses, are_screened));
    std::vector<Outcome> outcomes;
    for (const Design& design : designs) {
        Outcome& outcome =
            outcomes.emplace_back(known_.outcomes.at(Job{design, are_screened}.key()));
        for (const Failure& failure : failures_) {
            const Outcome& failed = known_.outcomes.at(Job{design, are_screened, failure}.key());
            outcome.figures[strain] = std::max(outcome.figures[strain], failed.figures[strain]);
            for (NodeId node = 0; node < std::min(outcome.nodes.size(), failed.nodes.size());
                 ++node)
                outcome.nodes[node].strain =
                    std::max(outcome.nodes[node].strain, failed.nodes[node].strain);
        }
        if (!are_screened && listed_.insert(design).second)
            simulated_.emplace_back(design, outcome);
    }
    return outcomes;
}

std::vector<Outcome> Trials::simulate_failures(const Design& design,
                                               std::span<const Failure> failures) {
    std::vector<Job> jobs;
    jobs.reserve(failures.size());
    for (const Failure& failure : failures) jobs.push_back({design, false, failure});
    ensure_known(jobs, {});
    std::vector<Outcome> outcomes;
    outcomes.reserve(jobs.size());
    const auto listed = std::ranges::find(simulated_, design, &std::pair<Design, Outcome>::first);
    for (const Job& job : jobs) {
        const double own = outcomes.emplace_back(known_.outcomes.at(job.key())).figures[strain];
        if (listed != simulated_.end())
            listed->second.figures[strain] = std::max(listed->second.figures[strain], own);
    }
    return outcomes;
}

bool Trials::always_try(const Failure& failure) {
    if (std::ranges::count(failures_, failure) > 0) return false;
    failures_.push_back(failure);
    simulated_.clear();
    listed_.clear();
    return true;
}

std::vector<Outcome> Trials::simulate(const std::vector<Design>& designs,
                                      const std::vector<Design>& guesses) {
    return try_all(designs, false, guesses);
}

std::vector<Outcome> Trials::screen(const std::vector<Design>& designs) {
    return try_all(designs, true, {});
}

Datasets Trials::datasets_of(const Design& design) {
    std::unique_ptr<Variant> variant;
    together(assignment_.ranks, [&] { variant = variant_of(design); });
    simulated_requests_ += first_.value().requests;
    return Simulation(options_).run(
        *variant,
        {.ranks = assignment_.ranks, .threads = assignment_.threads, .effort = assignment_.effort});
}

}  // namespace cachenet::planning
