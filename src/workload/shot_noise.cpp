#include "workload/shot_noise.hpp"

#include <numeric>
#include <queue>

namespace cachenet {
namespace {

class ShotNoiseDecoder final : public TraceDecoder {
public:
    ShotNoiseDecoder(const ShotNoise& model, std::span<const NodeId> nodes, Seed seed)
        : model_(model),
          nodes_(nodes),
          random_(seed, Purpose::shot_noise, no_node),
          boost_(model_.cycle ? 1 + model_.cycle->amplitude : 1) {
        traits_ = {
            .description = "shot noise", .has_times = true, .has_sizes = true, .has_nodes = true};
        std::partial_sum(model_.rates.begin(), model_.rates.end(),
                         std::back_inserter(rates_so_far_));
        for (std::size_t number = 0; number < model_.classes.size(); ++number) {
            const ShotNoise::Class& one = model_.classes[number];
            if (one.births > 0)
                events_.push({exponential() / one.births - one.span(), object_in(number, 1), 0, 0});
        }
    }

    std::size_t read(std::span<TraceRecord> records) override {
        for (std::size_t count = 0; count < records.size();) {
            const Event event = events_.top();
            events_.pop();
            const ShotNoise::Class& one = model_.classes[class_of(event.object)];
            if (event.volume == 0) {
                add_object(event, one);
                continue;
            }
            schedule(event, one);
            const auto [which, whether] = random_.next();
            const NodeId node =
                nodes_[std::upper_bound(rates_so_far_.begin(), rates_so_far_.end() - 1,
                                        unit_interval(which) * rates_so_far_.back()) -
                       rates_so_far_.begin()];
            const Time time{static_cast<std::int64_t>(std::min(event.time * 1e9, 0x1p62))};
            if (model_.cycle && unit_interval(whether) >= model_.cycle->share_at(node, time))
                continue;
            records[count++] = request_record(
                time, {event.object, one.sizes ? (*one.sizes)(event.object) : one.size}, node);
        }
        return records.size();
    }

    double share_read() const override { return 0; }
    std::string place() const override { return "workload.shot_noise"; }

private:
    /// An object's next request or, with a volume of 0, its arrival in the catalogue.
    struct Event {
        double time;
        ObjectId object;
        double birth;
        double volume;

        bool operator>(const Event& other) const {
            return std::tie(time, object) > std::tie(other.time, other.object);
        }
    };

    double exponential() { return -portable::log(1 - unit_interval(random_.next()[0])); }

    void add_object(const Event& birth, const ShotNoise::Class& one) {
        events_.push(
            {birth.time + exponential() / one.births, ObjectId{number_of(birth.object) + 1}, 0, 0});
        double volume = one.volume * boost_;
        if (one.shape) volume *= (1 - 1 / *one.shape) * portable::exp(exponential() / *one.shape);
        schedule({std::max(birth.time, 0.0), birth.object, birth.time, volume}, one);
    }

    /// Schedules an object's next request. Its requests are a Poisson stream when time is measured
    /// as the share of its volume that has been spent.
    void schedule(Event event, const ShotNoise::Class& one) {
        const double lifetime = in_seconds(one.lifetime);
        const double age = (event.time - event.birth) / lifetime;
        const double left =
            (one.fades ? portable::exp(-age) : 1 - age) - exponential() / event.volume;
        if (left <= 0) return;
        event.time = std::max(
            event.time, event.birth + lifetime * (one.fades ? -portable::log(left) : 1 - left));
        events_.push(event);
    }

    const ShotNoise& model_;
    std::span<const NodeId> nodes_;
    RandomStream random_;
    double boost_;  // The factor on volumes that makes up for the requests that the cycle drops.
    std::vector<double> rates_so_far_;
    std::priority_queue<Event, std::vector<Event>, std::greater<>> events_;
};

}  // namespace

std::unique_ptr<TraceDecoder> open_shot_noise(const ShotNoise& model, std::span<const NodeId> nodes,
                                              Seed seed) {
    return std::make_unique<ShotNoiseDecoder>(model, nodes, seed);
}

}  // namespace cachenet
