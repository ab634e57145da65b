#include "support/naive_lists.hpp"

#include "cache/policies/slru.hpp"

namespace cachenet::test {

NaiveLists::NaiveLists(const CacheConfig& config, std::vector<ObjectId> future)
    : policy_(config.policy),
      capacity_(config.capacity),
      lists_(is("slru") ? policy_[Slru::segments] : 3),
      future_(std::move(future)) {}

std::uint64_t NaiveLists::sum(const List& list) const {
    std::uint64_t all = 0;
    for (const Item& item : list) all += weight(item);
    return all;
}

std::uint64_t NaiveLists::part(const char* key, std::uint32_t fallback) const {
    return capacity_.amount * policy_[{key, fallback, 0, 0, ""}] / 100;
}

std::optional<NaiveLists::Item> NaiveLists::take(List& list, ObjectId object) {
    for (auto item = list.begin(); item != list.end(); ++item) {
        if (item->entry.object != object) continue;
        const Item taken = *item;
        list.erase(item);
        return taken;
    }
    return std::nullopt;
}

void NaiveLists::move_last(std::size_t from, std::size_t to) {
    const Entry last = lists_[from].back().entry;
    lists_[from].pop_back();
    lists_[to].push_front({last});
}

NaiveLists::Item NaiveLists::with_priority(Item item) const {
    if (is("gdsf")) item.priority = level_ + ++item.count * 1e6 / static_cast<double>(weight(item));
    if (!is("belady")) return item;
    const auto next = std::find(future_.begin() + seen_, future_.end(), item.entry.object);
    item.priority =
        -static_cast<double>(next - future_.begin() + (next == future_.end() ? seen_ : 0));
    return item;
}

bool NaiveLists::lookup(Entry request) {
    const ObjectId object = request.object;
    ++seen_;
    for (std::size_t list = 0; list < lists_.size(); ++list) {
        const auto is_it = [&](const Item& item) { return item.entry.object == object; };
        const auto found = std::ranges::find_if(lists_[list], is_it);
        if (found == lists_[list].end()) continue;
        if (is("clock") || is("sieve") || is("s3-fifo")) {
            found->count = std::min(found->count + 1, is("s3-fifo") ? 3U : 1U);
            return true;
        }
        if (is("2q") && list == 0) return true;
        if (is("w-tinylfu") && list > 0) sketch_.add(object, entries().size());
        const std::size_t to = is("slru")                    ? std::min(list + 1, lists_.size() - 1)
                               : is("arc")                   ? 1
                               : is("w-tinylfu") && list > 0 ? 2
                                                             : list;
        const Item item = with_priority(*found);
        lists_[list].erase(found);
        lists_[to].push_front(item);
        const std::uint64_t most = is("slru")
                                       ? capacity_.amount / lists_.size()
                                       : (capacity_.amount - part("cache.entry_share", 1)) * 8 / 10;
        const std::size_t lowest = is("slru") ? 1 : 2;
        for (std::size_t at = to; at >= lowest && sum(lists_[at]) > most; --at) {
            while (sum(lists_[at]) > most) move_last(at, at - 1);
        }
        return true;
    }
    if (is("w-tinylfu") && capacity_.weight(request.size) <= capacity_.amount)
        sketch_.add(object, entries().size());
    return false;
}

void NaiveLists::trim_ghosts(std::uint64_t newcomer) {
    const auto trim = [&](List& list, std::uint64_t others, std::uint64_t most) {
        while (!list.empty() && sum(list) + others > most) list.pop_back();
    };
    if (!is("arc")) return trim(ghosts_[0], 0, part("cache.ghost_share", is("2q") ? 50 : 90));
    trim(ghosts_[0], sum(lists_[0]) + newcomer, capacity_.amount);
    trim(ghosts_[1], sum(lists_[0]) + sum(lists_[1]) + sum(ghosts_[0]) + newcomer,
         2 * capacity_.amount);
}

ObjectId NaiveLists::victim_of_sieve() {
    List& list = lists_[0];
    std::size_t at = list.size() - 1;
    while (hand_ && list[at].entry.object != hand_) --at;
    for (; list[at].count > 0; at = (at == 0 ? list.size() : at) - 1) list[at].count = 0;
    return hand_.emplace(list[at].entry.object);
}

ObjectId NaiveLists::victim_of_s3_fifo() {
    if (sum(lists_[1]) <= capacity_.amount - part("cache.entry_share", 10)) {
        while (!lists_[0].empty() && lists_[0].back().count >= 2) move_last(0, 1);
        if (!lists_[0].empty()) {
            ghosts_[0].push_front(lists_[0].back());
            trim_ghosts(0);
            return lists_[0].back().entry.object;
        }
    }
    while (const std::uint32_t count = lists_[1].back().count) {
        move_last(1, 1);
        lists_[1].front().count = count - 1;
    }
    return lists_[1].back().entry.object;
}

ObjectId NaiveLists::victim_of_arc(const Item& newcomer) {
    if (!ghost_of_newcomer_ && had_no_b1_ && sum(lists_[0]) + weight(newcomer) > capacity_.amount)
        return lists_[0].back().entry.object;
    const auto t1 = static_cast<double>(sum(lists_[0]));
    const bool from_t1 =
        lists_[1].empty() || (t1 > 0 && (t1 > level_ || (t1 == level_ && ghost_of_newcomer_ == 1)));
    ghosts_[from_t1 ? 0 : 1].push_front(lists_[from_t1 ? 0 : 1].back());
    return ghosts_[from_t1 ? 0 : 1].front().entry.object;
}

bool NaiveLists::window_overflows(const Item& newcomer) {
    const std::uint64_t window = std::max(part("cache.entry_share", 1), weight(newcomer));
    const auto overflows = [&] { return sum(lists_[0]) + weight(newcomer) > window; };
    while (overflows() && sum(lists_[1]) + sum(lists_[2]) + weight(lists_[0].back()) + window <=
                              capacity_.amount) {
        const std::uint64_t main = capacity_.amount - part("cache.entry_share", 1);
        const std::uint64_t moved = weight(lists_[0].back());
        const bool fits_first = sum(lists_[1]) + moved <= main - main * 8 / 10;
        move_last(0, !fits_first && sum(lists_[2]) + moved <= main * 8 / 10 ? 2 : 1);
    }
    return overflows();
}

ObjectId NaiveLists::victim_of_w_tiny_lfu(const Item& newcomer) {
    const bool has_candidate = window_overflows(newcomer);
    const List& main = lists_[lists_[1].empty() ? 2 : 1];
    if (!has_candidate) return main.back().entry.object;
    const ObjectId candidate = lists_[0].back().entry.object;
    const bool wins =
        !main.empty() && sketch_.estimate(candidate) > sketch_.estimate(main.back().entry.object);
    return wins ? main.back().entry.object : candidate;
}

ObjectId NaiveLists::victim(const Item& newcomer) {
    if (is("sieve")) return victim_of_sieve();
    if (is("s3-fifo")) return victim_of_s3_fifo();
    if (is("arc")) return victim_of_arc(newcomer);
    if (is("w-tinylfu")) return victim_of_w_tiny_lfu(newcomer);
    if (is("2q")) {
        if (sum(lists_[0]) <= part("cache.entry_share", 25) && !lists_[1].empty())
            return lists_[1].back().entry.object;
        ghosts_[0].push_front(lists_[0].back());
        trim_ghosts(0);
    }
    if (is("gdsf") || is("belady")) {
        const auto lowest =
            std::ranges::min_element(lists_[0].rbegin(), lists_[0].rend(), {}, &Item::priority);
        level_ = lowest->priority;
        return lowest->entry.object;
    }
    while (is("clock") && lists_[0].back().count > 0) move_last(0, 0);
    return entries().back().object;
}

void NaiveLists::insert(Entry entry, Usage& usage) {
    const Item newcomer{entry};
    const auto size = static_cast<double>(capacity_.amount);
    const std::array<double, 2> ghosts{static_cast<double>(sum(ghosts_[0])),
                                       static_cast<double>(sum(ghosts_[1]))};
    had_no_b1_ = ghosts_[0].empty();
    ghost_of_newcomer_.reset();
    for (const std::size_t list : {0, 1}) {
        if (!take(ghosts_[list], entry.object)) continue;
        ghost_of_newcomer_ = list;
        const double step =
            static_cast<double>(weight(newcomer)) * std::max(ghosts[1 - list] / ghosts[list], 1.0);
        level_ = std::clamp(list == 0 ? level_ + step : level_ - step, 0.0, size);
    }
    if (!ghost_of_newcomer_) trim_ghosts(weight(newcomer));
    while (usage.used + weight(newcomer) > capacity_.amount) erase(victim(newcomer), usage);

    std::size_t list = ghost_of_newcomer_ ? 1 : 0;
    for (std::size_t at = lists_.size(); is("slru") && at-- > 0;) {
        if (sum(lists_[at]) + weight(newcomer) <= capacity_.amount / lists_.size()) list = at;
    }
    if (is("w-tinylfu")) window_overflows(newcomer);
    lists_[list].push_front(with_priority(newcomer));
    usage.add(weight(newcomer), entry.size);
}

void NaiveLists::erase(ObjectId object, Usage& usage) {
    if (hand_ == object) {
        const std::vector<Entry> all = entries();
        const auto at = std::ranges::find(all, object, &Entry::object);
        hand_ = at == all.begin() ? std::nullopt : std::optional(at[-1].object);
    }
    for (List& list : lists_) {
        if (const auto item = take(list, object)) usage.remove(weight(*item));
    }
}

void NaiveLists::resize(std::uint64_t amount, Usage& usage) {
    capacity_.amount = amount;
    while (usage.used > amount) erase(entries().back().object, usage);
    if (is("arc")) level_ = std::min(level_, static_cast<double>(amount));
    trim_ghosts(0);
}

std::vector<Entry> NaiveLists::entries() const {
    std::vector<Entry> all;
    for (auto list = lists_.rbegin(); list != lists_.rend(); ++list) {
        for (const Item& item : *list) all.push_back(item.entry);
    }
    return all;
}

}  // namespace cachenet::test
