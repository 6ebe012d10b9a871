// SPDX-License-Identifier: GPL-3.0-or-later
#include "algebra/mixed_radix.h"
#include "testing/messages.h"

namespace gr::permcode {
namespace {

TEST(MixedRadix, RefusesDigitsBeyondItsBits)
{
    const mixed_radix message({ 3, 5, 7 });
    std::vector<bit> bits(message.bits());
    EXPECT_TRUE(message.join(std::vector{ 1, 4, 0 }, bits));
    EXPECT_EQ(pack_bits(bits), 63U);
    EXPECT_FALSE(message.join(std::vector{ 1, 4, 1 }, bits));
}

} // namespace
} // namespace gr::permcode
