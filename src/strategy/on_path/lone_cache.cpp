#include "strategy/on_path/processes.hpp"

namespace cachenet {
namespace {

class LoneCache final : public LogicalProcess {
public:
    LoneCache(Stop stop, Onward onward, const Admission& rule)
        : stop_(std::move(stop)),
          network_(stop_.spec.network),
          origin_of_(stop_.spec.origin_choice()),
          onward_(std::move(onward)),
          rule_(rule) {}

    void advance(const Window& turn) override {
        in_parts(turn.batch, longest_part, [&](Messages requests) {
            if (requests.front().kind == Message::update) {
                for (const Message& update : requests) stop_.take(update, turn.tally);
                return;
            }
            const bool is_origin =
                !network_.has_one_origin() || network_.origins().front() == stop_.node;
            serve(is_origin ? without_own(requests, turn) : requests, turn);
            onward_.flush(turn);
        });
    }

    void report(Tally& tally) override {
        stop_.ledger.report(tally, *stop_.cache);
        if (stop_.report) stop_.report(tally);
    }

    void serialize(Archive& archive) override { archive(stop_); }

private:
    static constexpr std::size_t longest_part = 512;

    /// Serves the requests for objects whose origin the node is, and returns the others.
    Messages without_own(Messages requests, const Window& turn) {
        Message own[longest_part];
        std::size_t count = 0;
        turn.scratch.clear();
        for (const Message& request : requests) {
            const bool is_own = network_.origins()[origin_of_(request.object)] == stop_.node;
            is_own ? void(own[count++] = request) : turn.scratch.push(request);
        }
        if (requests.front().measured) stop_.ledger.misses_to_origin(turn.tally, {own, count});
        return turn.scratch.view();
    }

    void serve(Messages requests, const Window& turn) {
        if (requests.empty()) return;
        const bool measured = requests.front().measured;
        std::uint8_t offered[longest_part];
        std::uint8_t hits[longest_part];
        if (rule_.offer)
            rule_.offer(requests, stop_.lookups, stop_.spec.strategy, stop_.random, offered);
        stop_.lookups += requests.size();
        stop_.ledger.meter(turn.tally, stop_.cache->usage(), measured, [&] {
            stop_.cache->serve(requests, {offered, rule_.offer ? requests.size() : 0}, hits);
        });

        Message served[longest_part];
        Message for_origin[longest_part];
        Message* const missed = onward_ ? onward_.outbox(turn).room(requests.size()) : for_origin;
        std::size_t hit_count = 0;
        // Each request is written to both lists and kept in one, as hits cannot be predicted.
        for (std::size_t i = 0; i < requests.size(); ++i) {
            served[hit_count] = missed[i - hit_count] = requests[i];
            hit_count += hits[i];
        }
        const Messages misses(missed, requests.size() - hit_count);
        if (onward_) onward_.outbox(turn).commit(misses.size());

        if (!measured) return;
        stop_.ledger.hits(turn.tally, {served, hit_count});
        if (onward_) {
            stop_.ledger.misses(turn.tally, network_.route(stop_.node), misses.size(),
                                bytes_of(misses));
        } else {
            stop_.ledger.misses_to_origin(turn.tally, misses);
        }
    }

    Stop stop_;
    const Network& network_;
    OriginChoice origin_of_;
    Onward onward_;
    Admission rule_;
};

}  // namespace

std::unique_ptr<LogicalProcess> make_lone_cache(Stop stop, Onward onward, const Admission& rule) {
    return std::make_unique<LoneCache>(std::move(stop), std::move(onward), rule);
}

}  // namespace cachenet
