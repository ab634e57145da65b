#include <cstdlib>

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

/// MPI's default handler ends the job on any error, so no call here checks for one.
class MpiCommunicator final : public Communicator {
public:
    explicit MpiCommunicator(std::size_t largest_message) : largest_message_(largest_message) {
        int started = 0;
        MPI_Initialized(&started);
        owns_mpi_ = started == 0;
        int threading = 0;
        if (owns_mpi_) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &threading);
        MPI_Comm_dup(MPI_COMM_WORLD, &ranks_);
        MPI_Comm_rank(ranks_, &rank_);
        MPI_Comm_size(ranks_, &size_);
        MPI_Comm host = MPI_COMM_NULL;
        MPI_Comm_split_type(ranks_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
        MPI_Comm_size(host, &ranks_on_host_);
        const std::vector<int> allowed = allowed_cores();
        std::vector<int> takers(allowed.size());
        MPI_Allreduce(allowed.data(), takers.data(), static_cast<int>(allowed.size()), MPI_INT,
                      MPI_SUM, host);
        own_cores_ = static_cast<int>(
            std::clamp<double>(cores_of_job() / ranks_on_host_, 1, fair_share(allowed, takers)));
        MPI_Comm_free(&host);
    }

    ~MpiCommunicator() override {
        // A launcher kills all ranks when one exits with an error: let rank 0 say why first.
        MPI_Barrier(ranks_);
        MPI_Comm_free(&ranks_);
        if (owns_mpi_) MPI_Finalize();
    }

    int rank() const override { return rank_; }
    int size() const override { return size_; }
    int ranks_on_host() const override { return ranks_on_host_; }
    int own_cores() const override { return own_cores_; }

    void minimum(std::span<std::int64_t> values) override {
        MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_INT64_T,
                      MPI_MIN, ranks_);
    }

    // A parcel goes as full messages followed by one that is not full, if need be an empty one.
    void start_exchange(std::span<const Parcel> outgoing, std::span<Parcel> incoming) override {
        requests_.clear();
        for (const Parcel& parcel : outgoing) {
            const std::span<const std::byte> bytes = parcel.bytes.view();
            for (std::size_t sent = 0; sent <= bytes.size(); sent += largest_message_) {
                const std::size_t count = std::min(largest_message_, bytes.size() - sent);
                MPI_Isend(bytes.data() + sent, static_cast<int>(count), MPI_BYTE, parcel.rank, 0,
                          ranks_, &requests_.emplace_back());
            }
        }
        for (Parcel& parcel : incoming) {
            parcel.bytes.clear();
            awaited_.push_back(&parcel);
        }
    }

    void help_exchange() override {
        if (is_simulated_)
            return;  // There, data moves by itself, and each poll is a change of ranks.
        // A few at a time, so that its cost does not grow with the number of neighbours.
        for (int tries = 0; tries < 8 && !awaited_.empty(); ++tries) {
            next_awaited_ = (next_awaited_ + 1) % awaited_.size();
            Parcel*& parcel = awaited_[next_awaited_];
            int has_come = 0;
            MPI_Status status;
            MPI_Iprobe(parcel->rank, 0, ranks_, &has_come, &status);
            if (has_come == 0 || !receive(*parcel, status)) continue;
            parcel = awaited_.back();
            awaited_.pop_back();
        }
        if (int is_done = 0; !requests_.empty())
            MPI_Test(&requests_.back(), &is_done, MPI_STATUS_IGNORE);
    }

    void finish_exchange() override {
        for (Parcel* parcel : awaited_) {
            MPI_Status status;
            do {
                MPI_Probe(parcel->rank, 0, ranks_, &status);
            } while (!receive(*parcel, status));
        }
        awaited_.clear();
        MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
    }

    [[noreturn]] void abort(int exit_code) override {
        MPI_Abort(ranks_, exit_code);
        std::_Exit(exit_code);
    }

private:
    /// Of the message that was probed. Returns whether it is the parcel's last.
    bool receive(Parcel& parcel, const MPI_Status& status) {
        int count = 0;
        MPI_Get_count(&status, MPI_BYTE, &count);
        MPI_Irecv(parcel.bytes.room(count), count, MPI_BYTE, parcel.rank, 0, ranks_,
                  &requests_.emplace_back());
        parcel.bytes.commit(count);
        if (static_cast<std::size_t>(count) < largest_message_) return true;
        MPI_Wait(&requests_.back(), MPI_STATUS_IGNORE);  // The next may move the buffer.
        return false;
    }

    std::size_t largest_message_;
    bool is_simulated_ = is_under_simgrid();
    bool owns_mpi_ = false;
    MPI_Comm ranks_ = MPI_COMM_NULL;
    int rank_ = 0;
    int size_ = 1;
    int ranks_on_host_ = 1;
    int own_cores_ = 1;
    std::vector<MPI_Request> requests_;
    std::vector<Parcel*> awaited_;  // Those whose last message has not been matched.
    std::size_t next_awaited_ = 0;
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
