#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "core/archive.hpp"

namespace cachenet {

/// Bytes for, or from, another rank.
struct ExchangeBuffer {
    int rank = 0;
    ByteBuffer bytes{};
};

/// The ranks of a job. This base class is the job of one rank, which needs no MPI.
class Communicator {
public:
    virtual ~Communicator() = default;

    virtual int rank() const { return 0; }
    virtual int size() const { return 1; }

    /// This rank's share of the cores that the job may use here.
    virtual int own_cores() const;

    /// The bytes that a rank can have. Only rank 0 knows those of the others.
    virtual double memory_of(int rank) const;

    /// Replaces each value by its least over all ranks.
    virtual void minimum(std::span<std::int64_t> /*values*/) {}

    /// Sends each outgoing buffer to its rank, and fills each incoming one from its rank.
    void exchange(std::span<const ExchangeBuffer> outgoing, std::span<ExchangeBuffer> incoming) {
        start_exchange(outgoing, incoming);
        finish_exchange();
    }
    /// Begins an exchange. Other work may run until it is finished, but must leave the buffers
    /// alone. MPI moves data only while it is called, so that work should call `help_exchange` now
    /// and then.
    virtual void start_exchange(std::span<const ExchangeBuffer> /*outgoing*/,
                                std::span<ExchangeBuffer> /*incoming*/) {}
    virtual void help_exchange() {}
    virtual void finish_exchange() {}

    /// Ends all ranks at once, after a failure that the others cannot be told of.
    [[noreturn]] virtual void abort(int exit_code);
};

/// The MPI job if a launcher started this program, else a job of one rank: starting MPI takes
/// longer than a small study does. MPI's counts are `int`, so no message exceeds `largest_message`.
std::unique_ptr<Communicator> join_job(std::size_t largest_message = std::size_t{1} << 30);

/// Throws InputError if srun has started several tasks that are not one MPI job, and would so all
/// do the same work.
void refuse_unconnected_tasks(const Communicator& ranks);

/// If any rank passes a failure, every rank throws that of the lowest such rank, as an Error or an
/// InputError. All ranks must call it.
void share_failure(Communicator& ranks, const std::exception_ptr& failure);

/// Runs `work`, which must not communicate, on every rank, and shares its failure.
void together(Communicator& ranks, const std::function<void()>& work);

/// Leaves in `value` on rank 0 the result of `value.merge(other)` over all ranks, in rank order.
/// Each `other` is read into a `blank()`.
template <class T>
void reduce(Communicator& ranks, T& value, const auto& blank) {
    for (int step = 1; step < ranks.size(); step *= 2) {
        ExchangeBuffer buffer{ranks.rank() ^ step};
        if (buffer.rank < ranks.rank()) {
            Packer{buffer.bytes}.skipping_zeros()(value);
            return ranks.exchange({&buffer, 1}, {});
        }
        if (buffer.rank >= ranks.size()) continue;
        ranks.exchange({}, {&buffer, 1});
        T other = blank();
        Unpacker{buffer.bytes.view()}.skipping_zeros()(other);
        value.merge(other);
    }
}

template <class T>
void reduce(Communicator& ranks, T& value) {
    reduce(ranks, value, [] { return T{}; });
}

/// Rank 0 passes a value for each rank, and each gets its own.
template <class T>
T scatter(Communicator& ranks, std::vector<T> values) {
    // A rank gets the values of `span` ranks, from itself on, and passes on half of them at a time.
    const int own = ranks.rank();
    int span = own == 0 ? static_cast<int>(std::bit_ceil<unsigned>(ranks.size())) : own & -own;
    if (own != 0) {
        ExchangeBuffer buffer{own - span};
        ranks.exchange({}, {&buffer, 1});
        Unpacker{buffer.bytes.view()}(values);
    }
    while ((span /= 2) > 0) {
        if (own + span >= ranks.size()) continue;
        ExchangeBuffer buffer{own + span};
        Packer packer(buffer.bytes);
        packer.length(values.size() - span);
        packer.each(std::span(values).subspan(span));
        values.resize(span);
        ranks.exchange({&buffer, 1}, {});
    }
    return std::move(values.front());
}

/// Gives every rank the value of one.
template <class T>
void broadcast(Communicator& ranks, T& value, int from = 0) {
    if (ranks.size() == 1) return;
    const int own = (ranks.rank() - from + ranks.size()) % ranks.size();
    ExchangeBuffer buffer;
    if (own == 0) Packer{buffer.bytes}(value);
    for (int step = 1; step < ranks.size(); step *= 2) {
        buffer.rank = ((own ^ step) + from) % ranks.size();
        if (own < step && own + step < ranks.size()) ranks.exchange({&buffer, 1}, {});
        if (own >= step && own < 2 * step) ranks.exchange({}, {&buffer, 1});
    }
    if (own != 0) Unpacker{buffer.bytes.view()}(value);
}

}  // namespace cachenet
