#include <cstdlib>
#include <unordered_map>

#include <fcntl.h>
#include <fmt/format.h>
#include <mpi.h>
#include <unistd.h>

#include "core/resources.hpp"
#include "engine/communicator.hpp"

namespace cachenet {
namespace {

bool is_set(const char* variable) {
    return std::getenv(variable) != nullptr;
}

bool is_under_simgrid() {
    return is_set("SMPI_GLOBAL_SIZE");
}

bool has_mpi_ended() {
    int ended = 0;
    MPI_Finalized(&ended);
    return ended != 0;
}

/// Whether the user may have chosen how Open MPI's ranks talk, by a variable or in a file.
bool has_own_transport() {
    const char* const home = std::getenv("HOME");
    return is_set("OMPI_MCA_pml") || is_set("OMPI_MCA_btl") || is_set("OMPI_MCA_mtl") ||
           (home != nullptr &&
            access((std::string(home) + "/.openmpi/mca-params.conf").c_str(), F_OK) == 0);
}

/// Open MPI spends 0.2 s on loading drivers for networks, which ranks on one host do not need. So
/// those skip them, and use shared memory, unless the user has settings of their own.
void skip_networks_on_one_host() {
    const std::uint64_t ranks = number_in_environment("OMPI_COMM_WORLD_SIZE");
    if (ranks == 0 || ranks != number_in_environment("OMPI_COMM_WORLD_LOCAL_SIZE") ||
        has_own_transport())
        return;
    setenv("OMPI_MCA_pml", "ob1", 0);
    // A site's settings may rule out shared memory in favour of a transport that is now skipped.
    // This replaces them. It names what to leave out, as shared memory's name varies by version.
    setenv("OMPI_MCA_btl", "^ofi,openib,uct,usnic", 0);
}

/// MPI's default handler ends the job on any error, so no call here checks for one.
class MpiCommunicator final : public Communicator {
public:
    explicit MpiCommunicator(std::size_t largest_message) : largest_message_(largest_message) {
        int started = 0;
        MPI_Initialized(&started);
        owns_mpi_ = started == 0;
        if (owns_mpi_) {
            skip_networks_on_one_host();
            int threading = 0;
            MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &threading);
        }
        // As MPI_Comm_dup, for which SimGrid charges each rank the work of all.
        MPI_Comm_split(MPI_COMM_WORLD, 0, 0, &ranks_);
        MPI_Comm_rank(ranks_, &rank_);
        MPI_Comm_size(ranks_, &size_);
        MPI_Comm host = MPI_COMM_NULL;
        MPI_Comm_split_type(ranks_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
        int ranks_on_host = 1;
        MPI_Comm_size(host, &ranks_on_host);
        const std::vector<int> allowed = allowed_cores();
        std::vector<int> takers(allowed.size());
        MPI_Allreduce(allowed.data(), takers.data(), static_cast<int>(allowed.size()), MPI_INT,
                      MPI_SUM, host);
        own_cores_ = static_cast<int>(
            std::clamp<double>(cores_of_job() / ranks_on_host, 1, fair_share(allowed, takers)));
        MPI_Comm_free(&host);
        const double own_memory = memory_available(ranks_on_host);
        memory_.assign(rank_ == 0 ? size_ : 1, own_memory);
        MPI_Gather(&own_memory, 1, MPI_DOUBLE, memory_.data(), 1, MPI_DOUBLE, 0, ranks_);
    }

    ~MpiCommunicator() override {
        if (has_mpi_ended()) return;  // A program that uses the library may end MPI itself.
        // A launcher kills all ranks when one exits with an error: let rank 0 say why first.
        if (owns_mpi_) MPI_Barrier(ranks_);
        MPI_Comm_free(&ranks_);
        if (owns_mpi_) MPI_Finalize();
    }

    int rank() const override { return rank_; }
    int size() const override { return size_; }
    int own_cores() const override { return own_cores_; }
    double memory_of(int rank) const override { return memory_.at(rank - rank_); }

    void minimum(std::span<std::int64_t> values) override {
        MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_INT64_T,
                      MPI_MIN, ranks_);
    }

    // A buffer goes as full messages followed by one that is not full, if need be an empty one. The
    // receive of the first is posted at once, and it is mostly the only one.
    void start_exchange(std::span<const ExchangeBuffer> outgoing,
                        std::span<ExchangeBuffer> incoming) override {
        requests_.clear();
        incoming_ = incoming;
        for (ExchangeBuffer& buffer : incoming) {
            buffer.bytes.clear();
            receive(buffer, first_room(from_[buffer.rank]));
        }
        for (const ExchangeBuffer& buffer : outgoing) {
            const std::span<const std::byte> bytes = buffer.bytes.view();
            std::size_t room = first_room(to_[buffer.rank]);
            for (std::size_t sent = 0; sent <= bytes.size();
                 sent += std::exchange(room, largest_message_)) {
                MPI_Isend(bytes.data() + sent,
                          static_cast<int>(std::min(room, bytes.size() - sent)), MPI_BYTE,
                          buffer.rank, 0, ranks_, &requests_.emplace_back());
            }
            to_[buffer.rank] = {bytes.size(), to_[buffer.rank].last};
        }
        known_done_ = 0;
    }

    void help_exchange() override {
        // Under SimGrid data moves by itself, and each poll is a change of ranks.
        for (int is_done = is_simulated_ ? 0 : 1; is_done != 0 && known_done_ < requests_.size();
             known_done_ += is_done != 0 ? 1 : 0)
            MPI_Request_get_status(requests_[known_done_], &is_done, MPI_STATUS_IGNORE);
    }

    void finish_exchange() override {
        statuses_.resize(incoming_.size());
        MPI_Waitall(static_cast<int>(incoming_.size()), requests_.data(), statuses_.data());
        for (std::size_t i = 0; i < incoming_.size(); ++i) {
            ExchangeBuffer& buffer = incoming_[i];
            std::size_t count = count_of(statuses_[i]);
            buffer.bytes.commit(count);
            for (std::size_t room = first_room(from_[buffer.rank]); count == room;
                 room = largest_message_) {
                MPI_Probe(buffer.rank, 0, ranks_, &statuses_[i]);
                receive(buffer, count = count_of(statuses_[i]));
                MPI_Wait(&requests_.back(), MPI_STATUS_IGNORE);
                buffer.bytes.commit(count);
            }
            from_[buffer.rank] = {buffer.bytes.size(), from_[buffer.rank].last};
        }
        MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
    }

    [[noreturn]] void abort(int exit_code) override {
        MPI_Abort(ranks_, exit_code);
        std::_Exit(exit_code);
    }

private:
    /// The bytes of the last two buffers one way between two ranks. Both know them.
    struct History {
        std::size_t last = 0;
        std::size_t before = 0;
    };

    /// The most that the first message of the next buffer has. One large buffer does not raise it.
    std::size_t first_room(const History& history) const {
        constexpr std::size_t least = 8192;
        return std::min(least + std::min(history.last, history.before) / 2 * 3, largest_message_);
    }
    static std::size_t count_of(const MPI_Status& status) {
        int count = 0;
        MPI_Get_count(&status, MPI_BYTE, &count);
        return count;
    }
    void receive(ExchangeBuffer& buffer, std::size_t most) {
        MPI_Irecv(buffer.bytes.room(most), static_cast<int>(most), MPI_BYTE, buffer.rank, 0, ranks_,
                  &requests_.emplace_back());
    }

    std::size_t largest_message_;
    bool is_simulated_ = is_under_simgrid();
    bool owns_mpi_ = false;
    MPI_Comm ranks_ = MPI_COMM_NULL;
    int rank_ = 0;
    int size_ = 1;
    int own_cores_ = 1;
    std::vector<double> memory_;  // Of the ranks from this one on, as far as it knows them.
    std::unordered_map<int, History> to_;  // By rank, like the next.
    std::unordered_map<int, History> from_;
    // Of the present exchange.
    std::span<ExchangeBuffer> incoming_;
    std::vector<MPI_Request> requests_;  // First one for each incoming buffer.
    std::vector<MPI_Status> statuses_;
    std::size_t known_done_ = 0;
};

bool is_under_mpirun() {
    return is_set("OMPI_COMM_WORLD_SIZE") || is_set("MPI_LOCALNRANKS");
}

/// A command typed into `srun --pty bash` inherits the shell's place among the tasks, which is not
/// its own. One that a further srun has started is a task itself, and has no terminal.
bool is_typed_into_a_task() {
    if (!is_set("SLURM_PTY_PORT") ||
        number_in_environment("SLURM_TASK_PID") == static_cast<std::uint64_t>(getpid()))
        return false;
    const int terminal = open("/dev/tty", O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (terminal >= 0) close(terminal);
    return terminal >= 0;
}

}  // namespace

std::unique_ptr<Communicator> join_job(std::size_t largest_message) {
    if (has_mpi_ended()) return std::make_unique<Communicator>();
    int started = 0;
    MPI_Initialized(&started);
    const bool is_a_task = (is_set("PMIX_RANK") || is_set("PMI_RANK")) && !is_typed_into_a_task();
    if (started != 0 || is_under_mpirun() || is_a_task || is_under_simgrid())
        return std::make_unique<MpiCommunicator>(largest_message);
    return std::make_unique<Communicator>();
}

void refuse_unconnected_tasks(const Communicator& ranks) {
    const std::uint64_t tasks = number_in_environment("SLURM_STEP_NUM_TASKS");
    if (tasks <= 1 || ranks.size() > 1 || is_under_mpirun() || is_typed_into_a_task()) return;
    throw InputError(
        fmt::format("srun started {} tasks that cannot reach each other; pass it --mpi=pmix, or if "
                    "each has work of its own, unset SLURM_STEP_NUM_TASKS",
                    tasks));
}

}  // namespace cachenet
