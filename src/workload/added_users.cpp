#include <cmath>
#include <queue>

#include "core/hash.hpp"
#include "core/portable_math.hpp"
#include "trace/files.hpp"
#include "workload/audience.hpp"

namespace cachenet {
namespace {

/// Random numbers that depend only on their key, so that each node's are the same for any reader.
class KeyedDraws {
public:
    KeyedDraws(Seed seed, std::uint64_t key)
        : state_(scramble(scramble(scramble(seed.value) + seed.replication) + key)) {}

    std::uint64_t bits() { return scramble(state_ += 0x9e3779b97f4a7c15); }
    double share() { return unit_interval(bits()); }

private:
    std::uint64_t state_;
};

/// The logged records of one source, less those of the clients that a smaller audience lacks.
class LoggedUsers final : public TraceDecoder {
public:
    LoggedUsers(const Audience& audience, const ScaleFactor& users, NodeId source, Seed seed)
        : audience_(audience),
          users_(users),
          records_(audience.records_of.at(source)),
          seed_(seed) {
        traits_ = audience.traits;
    }

    std::size_t read(std::span<TraceRecord> records) override {
        std::size_t filled = 0;
        for (; filled < records.size() && next_ < records_.size(); ++next_) {
            const TraceRecord& record = records_[next_];
            if (next_ == 0 || !records_[next_ - 1].has_more_slices) is_kept_ = keeps(record);
            if (is_kept_) records[filled++] = record;
        }
        return filled;
    }

    double share_read() const override {
        return static_cast<double>(next_ + 1) / static_cast<double>(records_.size() + 1);
    }
    std::string place() const override { return ""; }

private:
    bool keeps(const TraceRecord& record) const {
        if (record.is_blank() || record.is_change()) return true;
        const double factor = users_.of(record.object, record.node);
        const std::uint64_t who =
            audience_.has_clients ? record.client : &record - audience_.records.data();
        return factor >= 1 || KeyedDraws(seed_, ~who).share() < factor;
    }

    const Audience& audience_;
    const ScaleFactor& users_;
    std::span<const TraceRecord> records_;
    Seed seed_;
    std::size_t next_ = 0;
    bool is_kept_ = true;
};

/// The records of the visits that a larger audience adds at one source. See Audience.
class AddedUsers final : public TraceDecoder {
public:
    AddedUsers(const Audience& audience, const ScaleFactor& users, NodeId source, Seed seed)
        : audience_(audience), users_(users), source_(source), seed_(seed) {
        traits_ = audience.traits;
    }

    std::size_t read(std::span<TraceRecord> records) override {
        std::size_t filled = 0;
        while (filled < records.size()) {
            if (!continues_request_ && !take_next_copy()) break;
            TraceRecord& record = records[filled++] = record_at(present_.position++);
            record.time = present_.time;
            record.node = present_.node;
            record.logged_status = CacheStatus::unknown;
            record.client = present_.client;
            if (present_.new_object != 0)
                record.object = other_object(record.object, present_.new_object);
            continues_request_ = record.has_more_slices;
            if (continues_request_ || present_.position == present_.end) continue;
            present_.time +=
                record_at(present_.position).time - record_at(present_.position - 1).time;
            schedule(present_);
        }
        return filled;
    }

    double share_read() const override {
        return static_cast<double>(next_slot_) / static_cast<double>(audience_.visits.size());
    }
    std::string place() const override { return ""; }

private:
    /// What is left of an added visit.
    struct Copy {
        Time time;
        std::uint64_t number;      // It breaks ties.
        std::uint64_t new_object;  // The number for `other_object`, or 0.
        std::uint32_t position;
        std::uint32_t end;
        NodeId node;
        std::uint16_t client;

        bool operator>(const Copy& other) const {
            return std::tie(time, number) > std::tie(other.time, other.number);
        }
    };

    const TraceRecord& record_at(std::uint32_t position) const {
        return audience_.records[audience_.order[position]];
    }

    /// A copy may come before its slot, so slots are filled that much in advance.
    bool take_next_copy() {
        const std::vector<Audience::Visit>& slots = audience_.visits;
        for (; next_slot_ < slots.size(); ++next_slot_) {
            const Audience::Visit& slot = slots[next_slot_];
            if (!due_.empty() && slot.time - 2 * Audience::brief_reach > due_.top().time) break;
            if (source_ == no_node || slot.node == source_) fill(slot);
        }
        if (due_.empty()) return false;
        present_ = due_.top();
        due_.pop();
        return true;
    }

    void fill(const Audience::Visit& slot) {
        const Audience::Group& group = audience_.groups[slot.group];
        const double more = users_.of(record_at(slot.first).object, slot.node) - 1;
        if (more <= 0) return;
        KeyedDraws draws(seed_, next_slot_);
        const auto count = std::llround(std::floor(more * group.mean_weight + draws.share()));
        const std::span<const std::uint32_t> near =
            count > 0 ? within_reach(group, slot.time) : group.visits;
        for (std::int64_t i = 0; i < count; ++i) {
            const Audience::Visit& visit = draw_visit(near, group, slot, draws);
            Copy copy{.time = slot.time,
                      .number = copies_++,
                      .new_object = 0,
                      .position = visit.first,
                      .end = visit.first + visit.length,
                      .node = slot.node,
                      .client = static_cast<std::uint16_t>(draws.bits())};
            // A copy that began with its slot would meet the slot's own visit too often.
            const Time spread = group.keeps_times ? visit.life / 2 : std::chrono::minutes{10};
            if (group.keeps_times) copy.time = visit.time;
            copy.time +=
                std::chrono::seconds{std::llround((draws.share() - 0.5) * in_seconds(spread))};
            if (visit.of_object == 1 && draws.share() * visit.weight < 1) {
                const double rank = portable::pow(1 - draws.share(), -1 / group.tail);
                copy.new_object = ~static_cast<std::uint64_t>(std::min(rank, 1e15));
            }
            schedule(copy);
        }
    }

    void schedule(const Copy& copy) {
        const std::vector<Audience::Visit>& visits = audience_.visits;
        if (copy.time >= visits.front().time && copy.time <= visits.back().time) due_.push(copy);
    }

    std::span<const std::uint32_t> within_reach(const Audience::Group& group, Time time) const {
        if (group.reach == never) return group.visits;
        const auto time_of = [&](std::uint32_t visit) { return audience_.visits[visit].time; };
        return {std::ranges::lower_bound(group.visits, time - group.reach, {}, time_of),
                std::ranges::upper_bound(group.visits, time + group.reach, {}, time_of)};
    }

    /// Draws by rejection. Where nearly all tries fail, the slot's own visit will do.
    const Audience::Visit& draw_visit(std::span<const std::uint32_t> near,
                                      const Audience::Group& group, const Audience::Visit& slot,
                                      KeyedDraws& draws) const {
        for (int tries = 0; tries < 2000; ++tries) {
            const Audience::Visit& visit =
                audience_.visits[near[scale_to(draws.bits(), near.size())]];
            const double weight = visit.weight * (visit.node == slot.node ? 1 : group.affinity);
            if (draws.share() * group.most_weight < weight) return visit;
        }
        return slot;
    }

    const Audience& audience_;
    const ScaleFactor& users_;
    NodeId source_;
    Seed seed_;
    std::size_t next_slot_ = 0;
    std::uint64_t copies_ = 0;
    std::priority_queue<Copy, std::vector<Copy>, std::greater<>> due_;
    Copy present_{};
    bool continues_request_ = false;  // Whether the next record is another slice of `present_`.
};

}  // namespace

std::unique_ptr<TraceDecoder> open_for_users(const Audience& audience, const ScaleFactor& users,
                                             NodeId source, Seed seed) {
    const auto logged = [&, source, seed] {
        return std::make_unique<LoggedUsers>(audience, users, source, seed);
    };
    const auto added = [&, source, seed] {
        return std::make_unique<AddedUsers>(audience, users, source, seed);
    };
    if (users.most() <= 1 || audience.visits.empty()) return logged();
    // The logged records alone tell how far the reading has come.
    return merged_by_time({{-latest_time, 1, logged}, {-latest_time, 0, added}}, audience.traits);
}

}  // namespace cachenet
