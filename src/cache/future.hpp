#pragma once

#include <mutex>

#include "cache/index.hpp"
#include "cache/next_uses.hpp"

namespace cachenet {

/// What Belady's policy knows of the requests that reach one cache. Its tiers or lists share it.
class Future {
public:
    enum class Mode : std::uint8_t {
        blind,      ///< Its stream is not yet the true one, and the policy is LRU meanwhile.
        recording,  ///< The same, but it is, and goes to `uses`.
        knowing,
    };

    /// `inserts_late` says whether the cache may insert another object than the last requested.
    Future(Mode mode, std::shared_ptr<NextUses> uses, bool inserts_late)
        : mode_(mode), inserts_late_(inserts_late), uses_(std::move(uses)) {}

    /// Whether nothing that matters depends on what the cache holds.
    bool is_only_listening() const { return mode_ != Mode::knowing && !inserts_late_; }

    /// Each request, at least once.
    void see(const Access& request);
    /// Returns how many requests it has seen.
    std::uint64_t seen() const { return seen_; }
    /// Larger for a later one, and never the same for two objects. It is known of the object that
    /// was requested last, and with `inserts_late` of those seen or remembered lately.
    std::uint64_t next_use(ObjectId object) {
        return object == latest_.object ? next_ : earlier_next_use(object);
    }
    void remember(ObjectId object, std::uint64_t next) {
        if (inserts_late_) note(object, next);
    }

    void serialize(Archive& archive);

private:
    std::uint64_t never_again() { return NextUses::none + ++dead_ends_; }
    std::uint64_t earlier_next_use(ObjectId object);
    void note(ObjectId object, std::uint64_t next);

    Mode mode_;
    bool inserts_late_;
    std::shared_ptr<NextUses> uses_;
    std::vector<NextUses::Use> block_;
    std::uint64_t seen_ = 0;
    std::uint64_t dead_ends_ = 0;
    Access latest_{{}, never};
    std::uint64_t next_ = 0;
    std::array<Index<std::uint64_t>, 2> lately_;  // The newer first.
};

/// The futures of all caches of a run, which is made in several passes. In each, the caches of one
/// depth record their streams, and those below know theirs. Threads may share it.
class NextUseOracle {
public:
    /// At most this many streams are finished concurrently, as each may take a gigabyte.
    static constexpr int most_threads = 4;

    /// By node: how many caches with a future lie below it on any path.
    explicit NextUseOracle(std::vector<std::uint32_t> depths) : depths_(std::move(depths)) {}

    std::shared_ptr<Future> future_of(NodeId node, std::uint32_t shard, bool inserts_late);
    void end_pass();

private:
    using Key = std::pair<NodeId, std::uint32_t>;

    std::vector<std::uint32_t> depths_;
    std::uint32_t pass_ = 0;
    std::shared_ptr<Spool> spool_ = std::make_shared<Spool>();
    std::mutex mutex_;
    std::map<Key, std::shared_ptr<NextUses>> streams_;
    std::map<Key, std::shared_ptr<Future>> futures_;  // Of this pass.
};

}  // namespace cachenet
