#pragma once

#include "node/any_node.hpp"
#include "node/strategy.hpp"
#include "spec/node_cache.hpp"

namespace cachenet {

/// An object on its way down to the user, at a cache that missed it.
struct Delivery {
    const RunSpec& spec;
    NodeId node;
    Entry entry;
    std::uint64_t number;  ///< How many requests the cache had seen before this one.
    const RandomStream& random;
    Response response{};         ///< Only a rule that `needs_server` knows this.
    NodeId requester = no_node;  ///< This is known only in the batches of a pipelined run.

    /// A number in [0, 1) that belongs to this request at this cache.
    double chance() const { return unit_interval(random.at(number)[0]); }
};

/// The base of every admission rule, which hides whichever of these defaults it needs to. A rule
/// holds the values of its own keys.
struct AdmissionRule {
    static constexpr Reach reach = Reach::all_caches;

    /// Whether it goes by `Delivery::response`. Caches then wait for the answers of those above, so
    /// they share one thread.
    static constexpr bool needs_server = false;

    /// Whether it goes by `Delivery::chance`.
    static constexpr bool draws = false;
    /// Whether each shard of a node may draw from a stream of its own, so that shards run apart.
    static constexpr bool draws_by_shard = false;

    /// What a rule that needs the server gathers on a request's way up, with `on_pass` at each
    /// cache that could hold the object.
    using Header = NoHeader;
    static void on_pass(NoHeader& /*header*/, const Delivery& /*coming*/) {}

    /// A rule that relies on the usual routes keeps to them.
    static constexpr Forwarding forwarding = Forwarding::as_in_scenario;

    /// See Strategy.
    static constexpr bool is_often_under_http = false;

    void declare(Keys& /*keys*/) {}
    /// Works out, once before a run, what all its nodes have in common.
    void prepare(const RunSpec& /*spec*/) {}

    /// Whether the cache is offered the object. Its policy may still decline. A rule with a header
    /// gets that too, as it left this cache.
    static bool admits(const Delivery& /*delivery*/) { return true; }
};

/// Appends each request to `served` if its flag in `hits` is 1, and else to `missed`.
void sort_out(Messages requests, const std::uint8_t* hits, MessageBuffer& served,
              MessageBuffer& missed);

/// The node of any strategy that is just a cache and an admission rule. It makes a node's functions
/// from the rule, and also the batch forms with which the drivers call the cache once for many
/// requests.
template <class Rule>
class OnPathNode : public Node {
public:
    using Header = typename Rule::Header;

    /// Requests are looked up only if `on_miss` counts as a miss.
    OnPathNode(const RunSpec& spec, Rule rule, NodeShard shard, std::unique_ptr<Cache> cache,
               Decision on_miss)
        : Node(shard.node, std::move(cache)),
          spec_(spec),
          rule_(std::move(rule)),
          looks_up_(on_miss.is_miss),
          fetches_(on_miss.action == Decision::Action::fetch),
          random_(spec.seed, Purpose::admission, stream_of_shard(id, shard.shard.value_or(0))) {}

    Decision on_request(Context& here, Request& request, Header& header) {
        if (!looks_up_) return on_miss();
        request.number = lookups_++;
        Decision decision = store.look_up(here, request, on_miss());
        if (!rule_.needs_server || !decision.is_miss) return decision;
        decision.could_hold = store.could_hold(request);
        if (decision.could_hold)
            rule_.on_pass(header, {spec_, id, request.access, request.number, random_});
        return decision;
    }

    void on_response(Context& here, const Request& request, const Response& response,
                     const Header& header) {
        store.offer(here, request, response,
                    [&] { return admits(request.access, request.number, response, header); });
    }

    void serialize(Archive& archive) { archive(lookups_); }

    /// Serves a batch where nothing flows back. It appends the hits to `served`, and the misses to
    /// `Context::upstream`.
    void serve_batch(Context& here, Messages batch, MessageBuffer& served) {
        if constexpr (Rule::reach == Reach::no_cache) return here.upstream().append(batch);
        constexpr std::size_t longest = 512;
        for (std::size_t at = 0; at < batch.size(); at += longest) {
            const Messages requests = batch.subspan(at, std::min(longest, batch.size() - at));
            std::uint8_t offered[longest];
            std::uint8_t hits[longest];
            std::size_t refusals = 0;
            for (std::size_t i = 0; i < requests.size(); ++i) {
                offered[i] = admits(requests[i].entry(), lookups_ + i, {}, {}, requests[i].node);
                refusals += 1 - offered[i];
            }
            lookups_ += requests.size();
            store.cache().serve(requests, {offered, refusals > 0 ? requests.size() : 0}, hits);
            sort_out(requests, hits, served, here.upstream());
        }
    }

    /// Returns the decision on every miss, if the cache can `perform` operations.
    std::optional<Decision> fixed_miss() const {
        const bool is_single = dynamic_cast<SingleCache*>(&store.storage()) != nullptr;
        return is_single ? std::optional(on_miss()) : std::nullopt;
    }

    /// Takes a timed run's requests and responses as lookups and offers, in their order. If
    /// admission is refused, an existing copy only gets a new timestamp.
    void perform(std::span<CacheOperation> operations, std::span<OperationNotes> notes) {
        using Kind = CacheOperation::Kind;
        std::uint64_t lookups = lookups_;
        for (std::size_t i = 0; i < operations.size(); ++i) {
            CacheOperation& operation = operations[i];
            if (operation.kind == Kind::offer &&
                !admits(operation, notes[i].number, notes[i].response, {}))
                operation.kind = Kind::renewal;
            notes[i].number = lookups;
            lookups += operation.kind == Kind::lookup ? 1 : 0;
        }
        lookups_ = lookups;
        auto& cache = static_cast<SingleCache&>(store.cache());
        cache.perform(operations);
        for (std::size_t i = 0; rule_.needs_server && i < operations.size(); ++i) {
            if (operations[i].verdict == Verdict::unwanted && operations[i].kind == Kind::lookup)
                notes[i].could_hold = cache.could_hold(operations[i]);
        }
    }

private:
    Decision on_miss() const {
        return fetches_ ? Decision::fetch(looks_up_) : Decision::forward(looks_up_);
    }

    /// This is the only place that asks the rule.
    bool admits(Entry entry, std::uint64_t number, const Response& response, const Header& header,
                NodeId requester = no_node) const {
        // The server itself is asked if it has tiers, and then the object has passed no cache.
        if (rule_.needs_server && response.caches == 0) return false;
        const Delivery delivery{spec_, id, entry, number, random_, response, requester};
        if constexpr (std::is_empty_v<Header>) {
            return rule_.admits(delivery);
        } else {
            return rule_.admits(delivery, header);
        }
    }

    const RunSpec& spec_;
    Rule rule_;
    bool looks_up_;
    bool fetches_;  // Whether a miss goes to the origin past all other caches.
    RandomStream random_;
    std::uint64_t lookups_ = 0;
};

}  // namespace cachenet
