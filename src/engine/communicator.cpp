#include "engine/communicator.hpp"

#include <cstdlib>
#include <new>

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

void Communicator::abort(int exit_code) {
    std::_Exit(exit_code);
}

void share_failure(Communicator& ranks, const std::exception_ptr& failure) {
    std::int64_t first = failure ? ranks.rank() : ranks.size();
    ranks.minimum({&first, 1});
    if (first == ranks.size()) return;

    Failure shared;
    if (first == ranks.rank()) {
        shared = describe(failure);
        std::vector<Parcel> parcels;
        for (int other = 0; other < ranks.size(); ++other) {
            if (other != first) Packer{parcels.emplace_back(Parcel{other}).bytes}(shared);
        }
        ranks.exchange(parcels, {});
    } else {
        Parcel parcel{static_cast<int>(first)};
        ranks.exchange({}, {&parcel, 1});
        Unpacker{parcel.bytes.view()}(shared);
    }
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
