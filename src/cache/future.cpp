#include "cache/future.hpp"

#include "core/parallel.hpp"

namespace cachenet {

void Future::see(const Access& request) {
    if (request.object == latest_.object && request.time == latest_.time) return;
    latest_ = request.copy_by_fields();
    const std::uint64_t number = seen_++;
    if (mode_ == Mode::knowing) {
        const std::size_t at = number % NextUses::block_size;
        if (at == 0 || block_.empty()) uses_->read(number / NextUses::block_size, block_);
        if (at >= block_.size() || !block_[at].is_of(request.object))
            throw Error("other requests have reached a cache than \"belady\" had foreseen");
        next_ = block_[at].next() == NextUses::none ? never_again() : block_[at].next();
    } else {
        if (mode_ == Mode::recording) uses_->add(request.object);
        next_ = NextUses::none - seen_;
    }
    remember(request.object, next_);
}

std::uint64_t Future::earlier_next_use(ObjectId object) {
    for (const Index<std::uint64_t>& some : lately_) {
        if (const std::uint64_t* next = some.find(object)) return *next;
    }
    return never_again();
}

void Future::note(ObjectId object, std::uint64_t next) {
    constexpr std::size_t most = 1 << 16;
    if (lately_[0].size() == most)
        lately_[1] = std::exchange(lately_[0], Index<std::uint64_t>(most));
    lately_[0][object] = next;
}

void Future::serialize(Archive& archive) {
    archive(seen_, dead_ends_, latest_.object, latest_.time, next_, lately_);
    block_.clear();
}

std::shared_ptr<Future> NextUseOracle::future_of(NodeId node, std::uint32_t shard,
                                                 bool inserts_late) {
    using enum Future::Mode;
    const std::lock_guard lock(mutex_);
    std::shared_ptr<Future>& future = futures_[{node, shard}];
    std::shared_ptr<NextUses>& stream = streams_[{node, shard}];
    if (!stream) stream = std::make_shared<NextUses>(spool_);
    const auto mode = depths_[node] < pass_ ? knowing : depths_[node] == pass_ ? recording : blind;
    if (!future) future = std::make_shared<Future>(mode, stream, inserts_late);
    return future;
}

void NextUseOracle::end_pass() {
    std::vector<NextUses*> recorded;
    for (const auto& [shard, stream] : streams_) {
        if (depths_[shard.first] == pass_) recorded.push_back(stream.get());
    }
    const int threads = std::min(free_threads(), most_threads);
    for_each_in_parallel(recorded.size(), threads,
                         [&](std::size_t i, int /*worker*/) { recorded[i]->finish(); });
    futures_.clear();
    ++pass_;
}

}  // namespace cachenet
