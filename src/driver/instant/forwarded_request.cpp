#include "driver/instant/forwarded_request.hpp"

namespace cachenet {

Messages with_ties_by_requester(Messages batch, MessageBuffer& spare) {
    const auto turn_of = [](const Message& one) -> NodeId {
        return one.kind == Message::update ? no_node : ForwardedRequest::from(one).requester.value;
    };
    const auto comes_first = [&](const Message& a, const Message& b) {
        return a.time != b.time ? a.time < b.time : turn_of(a) < turn_of(b);
    };
    if (std::ranges::is_sorted(batch, comes_first)) return batch;
    spare.clear();
    spare.append(batch);
    std::ranges::stable_sort(spare.view(), comes_first);
    return spare.view();
}

}  // namespace cachenet
