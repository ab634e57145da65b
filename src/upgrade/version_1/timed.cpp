#include "driver/timed/pending_interests.hpp"
#include "strategy/big/messages.hpp"
#include "strategy/vip/node.hpp"
#include "upgrade/version_1/converter.hpp"

namespace cachenet::version_1 {
namespace {

enum OldKind : Kind {
    piece_size = 7,
    cargo,
    asks = 16,
    asks_origin,
    answers,
    bundle,
    asking_bundle,
    read_ends,
    alarm
};

struct OldAnswer {
    NodeId server;
    U32 hops, caches;
    std::uint16_t tier, is_shared;

    Answer now() const {
        return {server, hops, caches, caches, static_cast<std::uint8_t>(tier), is_shared != 0};
    }
};

// A message had two bytes, `from` and `to`, where it now has `spare`.
std::uint8_t from_of(const Message& old) {
    return old.spare & 0xff;
}

std::uint8_t to_of(const Message& old) {
    return old.spare >> 8;
}

std::size_t contents_of(const Message& old) {
    return old.kind == bundle || old.kind == asking_bundle ? number_of(old.object) : 0;
}

Message timer_for(const Message& old, const std::string& strategy) {
    if (strategy == "big")
        return old.time == Time{0} ? pack(big::Start{}) : pack(big::EpochEnd{}, old.time);
    if (to_of(old) == 1) return pack(vip::TimeToDecide{}, old.time);
    if (to_of(old) == 2) return pack(vip::TimeToClose{}, old.time);
    return pack(ContentStore::Demotion{old.object, old.size, from_of(old)}, old.time, old.measured);
}

std::vector<Message> packet_for(const Message& old, Messages contents,
                                const std::string& strategy) {
    using namespace timed;
    const U64 address = U64{old.node} << 16 | from_of(old) << 8 | to_of(old);
    const auto arc = static_cast<ArcId>(address >> 24);
    const auto number = static_cast<U32>(address >> 2) % (1U << 22);
    const auto interest_for = [&](const Message& request) {
        const Mode mode = old.kind == asks_origin ? Mode::origin : Mode::each_node;
        return pack(Interest{arc, number, static_cast<U32>(mode), request.object, request.size},
                    old.time, request.measured);
    };
    switch (old.kind) {
        case piece_size:
            return {
                pack(big::PieceSize{old.node, static_cast<std::uint8_t>(to_of(old) - 1), old.size},
                     old.time)};
        case asks:
        case asks_origin:
            return {interest_for(old)};
        case answers: {
            const Answer answer = std::bit_cast<OldAnswer>(old.entry()).now();
            return {pack(Data{arc, number, answer.is_shared, answer.server, answer.hops,
                              answer.caches, answer.candidates, answer.tier},
                         old.time, old.measured)};
        }
        case read_ends:
            return {pack(ReadEnds{old.node}, old.time)};
        case alarm:
            return {timer_for(old, strategy)};
        case bundle:
        case asking_bundle:
            break;
        default:
            return {old};
    }
    // The strategies' own messages are as they were, and cargo came last.
    std::vector<Message> packet(1);
    for (const Message& one : contents) {
        if (old.kind == asking_bundle && one.kind == Message::request)
            packet.insert(packet.begin() + 1, interest_for(one));
        packet.push_back(one.kind == cargo ? pack(Cargo{one.size}, old.time, one.measured) : one);
    }
    packet.front() =
        pack(Bundle{arc, (address & 3) == 2, static_cast<U32>(packet.size() - 1)}, old.time);
    return packet;
}

}  // namespace

void Converter::mailbox(Archive& out) {
    const auto messages = old_.list<Message>();
    std::vector<Message> all;
    for (Messages rest = messages; !rest.empty(); rest = rest.subspan(1 + contents_of(rest[0]))) {
        const auto packet = packet_for(rest[0], rest.subspan(1, contents_of(rest[0])), strategy_);
        all.insert(all.end(), packet.begin(), packet.end());
    }
    out(all);
}

void Converter::errands(NodeId node, Archive& out) {
    struct Errand {
        Message request;
        U32 origin, from, there, next, last;
        bool passes_caches, was_looked_up, is_wanted;
        U64 number;
        OldAnswer answer;
    };
    const auto all = old_.list<Errand>();
    std::vector<std::uint8_t> is_used(all.size(), 1);
    for (auto number = old_.one<U32>(); number != ~U32{0}; number = all[number].next)
        is_used.at(number) = 0;
    old_.index<U32>();
    out(is_used);
    for (std::size_t number = 0; number < all.size(); ++number) {
        if (is_used[number] == 0) continue;
        const Errand& old = all[number];
        const bool has_cache = node != no_node && spec_.network.has_cache(node);
        const Ruling miss = has_cache ? Ruling::candidate : Ruling::passed;
        write(out,
              timed::PendingInterest{{.object = old.request.object,
                                      .size = old.request.size,
                                      .arrival = old.request.time,
                                      .number = old.number,
                                      .origin = old.origin,
                                      .mode = old.passes_caches ? Mode::origin : Mode::each_node,
                                      .tier = old.answer.now().tier,
                                      .is_measured = old.request.measured,
                                      .is_wanted = old.is_wanted,
                                      .ruling = old.answer.server != no_node ? Ruling::hit
                                                : old.was_looked_up          ? miss
                                                                             : Ruling::undecided},
                                     old.from,
                                     old.there,
                                     old.next,
                                     old.last});
    }
}

/// What a strategy added to a station. `node` is `no_node` for the origin of a tree.
Metering Converter::station(NodeId node, Archive& devices, Archive& out) {
    if (node != no_node && (strategy_ == "vip" || has_tiers(node))) {
        tiered_cache(node, out);
        const Metering metering{.has_measured = old_.one<bool>(),
                                .tiers = spec_.caches[node].tiers.size()};
        for (U64 tiers = devices.length(old_.one<U64>()); tiers > 0; --tiers)
            write(devices, old_.backlog<Time>());
        strategy_ == "vip" ? virtual_plane(node, out) : old_.pass<U64>(out);
        return metering;
    }
    devices.length(0);
    if (strategy_ != "big") return node == no_node ? Metering{} : independent_node({node}, out);
    Metering metering;
    if (node != spec_.network.origins().front()) {
        metering = big_parts({node}, out);
    } else if (node != no_node) {
        write(out, U64{0}, U64{0});  // The origin of a graph now has an empty store.
    }
    const auto awaits_epoch = old_.one<bool>();
    if (node != no_node) write(out, awaits_epoch);
    return metering;
}

void Converter::district(std::span<const EntityId> entities, Archive& out) {
    Draft forwarders;
    forwarders.out().length(old_.one<U64>());
    std::vector<std::vector<std::vector<Message>>> bundles;  // By station and port.
    for (const EntityId entity : entities) {
        const NodeId node = entity < spec_.network.size() ? entity : no_node;
        for (std::vector<Message>& waiting : bundles.emplace_back(old_.one<U64>())) {
            write(forwarders.out(), old_.backlog<Time>());
            old_.pass<Time>(forwarders.out());
            waiting = old_.backlog<Message>();
        }
        Draft table;
        Draft strategy;
        errands(node, table.out());
        const Metering metering = station(node, forwarders.out(), strategy.out());
        if (node != no_node) metering.write_to(out);
        table.write_to(forwarders.out());
        strategy.write_to(forwarders.out());
    }
    forwarders.write_to(out);

    struct Event {
        Message message;
        U32 member, inlet;
        U64 number : 63;
        bool is_chore : 1;

        auto order() const { return std::tuple(message.time, member, inlet, U64{number}); }
    };
    auto events = old_.list<Event>();
    old_.one<std::array<U64, 2>>();
    std::sort(events.begin(), events.end(),
              [](const Event& a, const Event& b) { return a.order() < b.order(); });
    std::map<std::pair<U32, U32>, std::size_t> taken;  // Of the bundles.
    out.length(events.size());
    for (const Event& event : events) {
        Messages contents;
        if (const std::size_t count = contents_of(event.message); count > 0) {
            const U32 port = (event.inlet - 3) / 3;
            std::size_t& first = taken[{event.member, port}];
            contents = Messages(bundles[event.member].at(port))
                           .subspan(std::exchange(first, first + count), count);
        }
        write(out, event.member, event.inlet, bool{event.is_chore},
              packet_for(event.message, contents, strategy_));
    }
}

}  // namespace cachenet::version_1
