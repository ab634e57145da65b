#include "core/sip_hash.hpp"

#include <gtest/gtest.h>

namespace cachenet {
namespace {

// The authors' test vectors have the key 0, 1, ... 15, and messages of the bytes 0, 1, ...
TEST(SipHash, GivesThePublishedValues) {
    constexpr SipKey key{0x0706050403020100, 0x0f0e0d0c0b0a0908};
    EXPECT_EQ(sip_hash(key, {}), 0x726fdb47dd0e0e31U);
    EXPECT_EQ(sip_hash(key, std::span(key).first(1)), 0x93f5f5799a932462U);
    EXPECT_EQ(sip_hash(key, key), 0x3f2acc7f57c29bdbU);
}

}  // namespace
}  // namespace cachenet
