#include "support/naive_policy.hpp"

#include "core/text.hpp"
#include "support/naive_lirs.hpp"
#include "support/naive_lists.hpp"
#include "support/naive_sampling.hpp"

namespace cachenet::test {

std::unique_ptr<NaivePolicy> make_naive_policy(const CacheConfig& config,
                                               const std::vector<ObjectId>& future) {
    const std::string& name = config.policy.name;
    if (name == "lirs") return std::make_unique<NaiveLirs>(config);
    if (is_among(" lhd hyperbolic belady-size ", name))
        return std::make_unique<NaiveSampling>(config, future);
    if (is_among(" clock sieve s3-fifo arc slru 2q gdsf w-tinylfu belady ", name))
        return std::make_unique<NaiveLists>(config, future);
    return nullptr;
}

}  // namespace cachenet::test
