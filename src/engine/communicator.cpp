#include "engine/communicator.hpp"

#include <algorithm>
#include <cstdlib>
#include <new>

#include "core/overload.hpp"
#include "core/resources.hpp"

namespace cachenet {
namespace {

struct Failure {
    enum class Type : std::uint8_t { error, bad_input, overload };

    Type type = Type::error;
    std::string message;

    void serialize(Archive& archive) { archive(type, message); }
};

Failure describe(const std::exception_ptr& failure) {
    try {
        std::rethrow_exception(failure);
    } catch (const Overload& error) {
        return {Failure::Type::overload, error.what()};
    } catch (const InputError& error) {
        return {Failure::Type::bad_input, error.what()};
    } catch (const std::bad_alloc&) {
        return {Failure::Type::error,
                "out of memory; `cachenet check` estimates what a scenario needs"};
    } catch (const std::exception& error) {
        return {Failure::Type::error, error.what()};
    }
}

}  // namespace

int Communicator::own_cores() const {
    const std::vector<int> allowed = allowed_cores();
    return static_cast<int>(std::clamp<double>(cores_of_job(), 1, fair_share(allowed, allowed)));
}

double Communicator::memory_of(int /*rank*/) const {
    return memory_available(1);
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
    if (shared.type == Failure::Type::overload) throw Overload(shared.message);
    if (shared.type == Failure::Type::bad_input) throw InputError(shared.message);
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
