#include "workload/audience.hpp"

#include <bit>
#include <numeric>
#include <set>

#include "cache/index.hpp"
#include "core/portable_math.hpp"

namespace cachenet {
namespace {

using namespace std::chrono_literals;

/// The visits of one object.
struct ObjectVisits {
    Time first{0};
    Time last{0};
    std::uint32_t count = 0;

    /// Returns `never` unless the visits are too close together for a steady demand.
    Time life(Time whole_span) const {
        if (count < 2) return never;
        const double share = in_seconds(last - first + 1s) / in_seconds(whole_span + 1s);
        const double log_chance = portable::log(count) + (count - 1) * portable::log(share);
        if (log_chance > portable::log(0.01)) return never;
        return std::min((last - first) + (last - first) / (count - 1) * 2, whole_span);
    }
};

/// What the visits for some objects say about a second audience of the same size.
class PopularityEstimate {
public:
    void add_object(std::uint32_t visits) { ++objects_[std::min<std::size_t>(visits, most + 2)]; }
    void add_visit(NodeId node, NodeId previous) {
        ++by_node_[node];
        if (previous != no_node) ++(previous == node ? same_node_ : other_node_);
    }

    /// Returns the visits that it is expected to make to an object that has had so many.
    double expected_visits(std::uint32_t visits) const {
        // A count is estimated by itself only if enough objects have the next one.
        std::size_t last = 0;
        while (last < most && objects_[last + 2] >= 20 && objects_[last + 1] >= 20) ++last;
        if (visits <= last) return (visits + 1) * objects_[visits + 1] / objects_[visits];
        const double more_visited = std::reduce(objects_.begin() + last + 1, objects_.end());
        return std::max(visits - (last + 1.0) * objects_[last + 1] / more_visited, 0.0);
    }

    /// Compares how often an object's next visit is at another node with how often chance has that.
    double affinity() const {
        double all = 0;
        double same_by_chance = 0;
        for (const auto& [node, visits] : by_node_) {
            all += visits;
            same_by_chance += visits * visits;
        }
        same_by_chance /= all * all;
        if (same_by_chance >= 1 || same_node_ == 0) return 1;
        return std::min(other_node_ / same_node_ * same_by_chance / (1 - same_by_chance), 1.0);
    }

    /// Returns the Group's `tail`. Two visits that leave an object for new ones must meet as often
    /// as a second audience returns to an object of one visit.
    double tail() const {
        const auto chance_to_meet = [](double exponent) {
            double sum = 0;
            for (int k = 1; k <= 200; ++k) {
                const double share = portable::pow(k, -exponent) - portable::pow(k + 1, -exponent);
                sum += share * share;
            }
            return sum;
        };
        double low = 0.05;
        double high = 8;
        for (int round = 0; round < 20; ++round) {
            const double middle = (low + high) / 2;
            (chance_to_meet(middle) < expected_visits(1) ? low : high) = middle;
        }
        return low;
    }

private:
    static constexpr std::size_t most = 5;

    std::array<double, most + 3> objects_{};  // By their visits. The last has all higher counts.
    std::map<NodeId, double> by_node_;
    double same_node_ = 0;
    double other_node_ = 0;
};

/// Objects whose lives differ by less than a factor of four are alike. 0 stands for brief ones.
int kind_of_life(Time life) {
    if (life <= Audience::brief_life) return 0;
    return (std::bit_width(static_cast<std::uint64_t>(life / Audience::brief_life)) + 1) / 2;
}

}  // namespace

Audience::Audience(std::span<const NodeId> sources,
                   const std::function<std::unique_ptr<TraceDecoder>(NodeId)>& open,
                   bool has_classes) {
    constexpr std::size_t batch = 4096;
    std::vector<std::size_t> ends;
    for (const NodeId source : sources) {
        const std::unique_ptr<TraceDecoder> decoder = open(source);
        traits = decoder->traits();
        for (std::size_t got = batch; got == batch;) {
            const std::size_t before = records.size();
            if (before > UINT32_MAX - batch)
                throw InputError("workload.scale.users takes at most four billion records");
            records.resize(before + batch);
            got = decoder->read(std::span(records).subspan(before));
            records.resize(before + got);
        }
        for (TraceRecord& record : std::span(records).subspan(ends.empty() ? 0 : ends.back())) {
            if (source != no_node && !record.is_change()) record.node = source;
        }
        ends.push_back(records.size());
    }
    records.shrink_to_fit();
    for (std::size_t i = 0, start = 0; i < sources.size(); start = ends[i++])
        records_of[sources[i]] = std::span(records).subspan(start, ends[i] - start);
    traits.records.reset();

    // Behind a load balancer, a log has only a few addresses, and those are no users.
    constexpr std::size_t fewest_clients = 20;
    std::set<std::uint16_t> clients;
    for (auto record = records.begin(); record != records.end() && !has_clients; ++record) {
        clients.insert(record->client);
        has_clients = clients.size() >= fewest_clients;
    }
    find_visits();
    find_lives();
    weigh_visits(has_classes);
}

void Audience::find_visits() {
    constexpr Time longest_pause = 5min;
    constexpr Time longest_visit = 1h;
    struct OpenVisit {
        Time last;
        std::uint32_t number;
    };
    std::vector<std::uint32_t> by_time;
    for (std::uint32_t i = 0; i < records.size(); ++i) {
        if (!records[i].is_blank() && !records[i].is_change()) by_time.push_back(i);
    }
    std::ranges::stable_sort(by_time, {}, [&](std::uint32_t i) { return records[i].time; });
    Index<OpenVisit> open;
    std::vector<std::uint32_t> visit_of(records.size());
    for (const std::uint32_t i : by_time) {
        const TraceRecord& record = records[i];
        visit_of[i] = visits.size();
        if (i > 0 && records[i - 1].has_more_slices) {
            visit_of[i] = visit_of[i - 1];
        } else if (has_clients) {
            const ObjectId key{scramble(number_of(record.object) + record.node) + record.client};
            const OpenVisit* const before = open.find(key);
            if (before != nullptr && record.time - before->last <= longest_pause &&
                record.time - visits[before->number].time <= longest_visit)
                visit_of[i] = before->number;
            open[key] = {record.time, visit_of[i]};
        }
        if (visit_of[i] == visits.size())
            visits.push_back({.time = record.time, .node = record.node});
        ++visits[visit_of[i]].length;
    }
    std::uint32_t next = 0;
    for (Visit& visit : visits)
        visit.first = std::exchange(next, next + std::exchange(visit.length, 0));
    order.resize(by_time.size());
    for (const std::uint32_t i : by_time) {
        Visit& visit = visits[visit_of[i]];
        order[visit.first + visit.length++] = i;
    }
}

void Audience::find_lives() {
    Index<ObjectVisits> objects;
    for (const Visit& visit : visits) {
        ObjectVisits& object = objects[first_record(visit).object];
        if (object.count++ == 0) object.first = visit.time;
        object.last = visit.time;
    }
    for (Visit& visit : visits) {
        const ObjectVisits& object = *objects.find(first_record(visit).object);
        visit.life = object.life(visits.back().time - visits.front().time);
        visit.of_object = object.count;
    }
    if (!has_clients) return;
    // One visit tells nothing of its object's life. But if its client has just visited a brief
    // object, or is about to, that is probably another segment of the same live stream.
    struct Neighbour {
        Time time = never;
        Time life = never;
    };
    Index<Neighbour> neighbours;
    const auto pass_on = [&](Visit& visit) {
        const TraceRecord& record = first_record(visit);
        if (visit.length > 1) return;
        Neighbour& last = neighbours[ObjectId{std::uint64_t{visit.node} << 16 | record.client}];
        const bool is_near = last.time != never && abs(visit.time - last.time) <= 1min;
        if (visit.of_object == 1 && is_near && last.life <= brief_life) visit.life = last.life;
        last = {visit.time, visit.life};
    };
    std::for_each(visits.begin(), visits.end(), pass_on);
    std::for_each(visits.rbegin(), visits.rend(), pass_on);
}

void Audience::weigh_visits(bool has_classes) {
    const auto class_in = [&](const Visit& visit) {
        return has_classes ? class_of(first_record(visit).object) : 0;
    };
    std::vector<PopularityEstimate> estimates(2 * max_classes);
    const auto estimate_for = [&](const Visit& visit) -> PopularityEstimate& {
        return estimates[2 * class_in(visit) + (visit.life <= brief_life ? 1 : 0)];
    };
    Index<NodeId> last_nodes;
    for (const Visit& visit : visits) {
        const ObjectId object = first_record(visit).object;
        const NodeId* const previous = last_nodes.find(object);
        if (previous == nullptr) estimate_for(visit).add_object(visit.of_object);
        estimate_for(visit).add_visit(visit.node, previous != nullptr ? *previous : no_node);
        last_nodes[object] = visit.node;
    }
    std::map<std::tuple<std::size_t, int, bool>, std::uint32_t> numbers;
    for (std::uint32_t i = 0; i < visits.size(); ++i) {
        Visit& visit = visits[i];
        const PopularityEstimate& estimate = estimate_for(visit);
        visit.weight =
            static_cast<float>(estimate.expected_visits(visit.of_object) / visit.of_object +
                               (visit.of_object == 1 ? 1 : 0));
        const int kind = kind_of_life(visit.life);
        const auto [number, is_new] =
            numbers.try_emplace({class_in(visit), kind, visit.length > 3}, groups.size());
        if (is_new) {
            const std::int64_t reaches = std::int64_t{1} << std::max(2 * kind - 1, 0);
            groups.push_back({.reach = visit.life == never ? never : brief_reach * reaches,
                              .keeps_times = kind == 0,
                              .affinity = estimate.affinity(),
                              .tail = estimate.tail()});
        }
        Group& group = groups[visit.group = number->second];
        group.visits.push_back(i);
        group.mean_weight += visit.weight;
        group.most_weight = std::max<double>(group.most_weight, visit.weight);
    }
    for (Group& group : groups) group.mean_weight /= static_cast<double>(group.visits.size());
}

}  // namespace cachenet
