#include "engine/communicator.hpp"

#include <algorithm>
#include <cstdlib>
#include <new>

#include "core/resources.hpp"

namespace cachenet {
namespace {

struct Failure {
    bool bad_input = false;
    std::string message;

    void serialize(Archive& archive) { archive(bad_input, message); }
};

Failure describe(const std::exception_ptr& failure) {
    try {
        std::rethrow_exception(failure);
    } catch (const InputError& error) {
        return {true, error.what()};
    } catch (const std::bad_alloc&) {
        return {false, "out of memory; `cachenet check` estimates what a scenario needs"};
    } catch (const std::exception& error) {
        return {false, error.what()};
    }
}

}  // namespace

int Communicator::own_cores() const {
    const std::vector<int> allowed = allowed_cores();
    return static_cast<int>(std::clamp<double>(cores_of_job(), 1, fair_share(allowed, allowed)));
}

void Communicator::abort(int exit_code) {
    std::_Exit(exit_code);
}

void share_failure(Communicator& ranks, const std::exception_ptr& failure) {
    std::int64_t first = failure ? ranks.rank() : ranks.size();
    ranks.minimum({&first, 1});
    if (first == ranks.size()) return;

    Failure shared = first == ranks.rank() ? describe(failure) : Failure{};
    broadcast(ranks, shared, static_cast<int>(first));
    if (shared.bad_input) throw InputError(shared.message);
    throw Error(shared.message);
}

void together(Communicator& ranks, const std::function<void()>& work) {
    std::exception_ptr failure;
    try {
        work();
    } catch (const std::exception&) {
        failure = std::current_exception();
    }
    share_failure(ranks, failure);
}

}  // namespace cachenet
