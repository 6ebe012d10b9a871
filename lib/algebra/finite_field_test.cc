// SPDX-License-Identifier: GPL-3.0-or-later
#include "algebra/finite_field.h"
#include "testing/messages.h"

namespace gr::permcode {
namespace {

using element = finite_field::element;

TEST(FiniteField, KnowsPrimesAndTheirPowers)
{
    EXPECT_EQ(as_prime_power(243).value_or(prime_power{}).exponent, 5);
    EXPECT_EQ(as_prime_power(961).value_or(prime_power{}).prime, 31);
    for (const int other : { -4, 0, 1, 6, 100, 1023 })
        EXPECT_FALSE(as_prime_power(other)) << other;
    EXPECT_EQ(next_prime(24), 29);
    EXPECT_EQ(previous_prime(1024), 1021);
    EXPECT_THAT([] { finite_field::of_order(12); }, refuses_with("prime power"));
}

TEST(FiniteField, PolynomialsArePinned)
{
    for (const auto& [order, polynomial] : { std::pair{ 4, 7 },
                                             { 8, 11 },
                                             { 16, 19 },
                                             { 32, 37 },
                                             { 64, 67 },
                                             { 128, 137 },
                                             { 256, 0x11d },
                                             { 512, 0x211 },
                                             { 1024, 0x409 },
                                             { 9, 14 },
                                             { 27, 34 },
                                             { 25, 32 } })
        EXPECT_EQ(finite_field::of_order(order).polynomial(), polynomial) << order;
    EXPECT_EQ(finite_field::of_order(7).alpha(), 3);
}

TEST(FiniteField, ObeysTheAxioms)
{
    random_source random(1);
    for (int order = 2; order <= 1024; ++order) {
        if (!as_prime_power(order))
            continue;
        const auto& field = finite_field::of_order(order);
        for (int trial = 0; trial < 100; ++trial) {
            const element a = random.below(order), b = random.below(order);
            const element c = 1 + random.below(order - 1);
            ASSERT_EQ(field.multiply(field.add(a, b), c),
                      field.add(field.multiply(a, c), field.multiply(b, c)));
            ASSERT_EQ(field.add(field.add(a, b), c), field.add(a, field.add(b, c)));
            ASSERT_EQ(field.subtract(field.add(a, b), b), a);
            ASSERT_EQ(field.multiply(field.divide(a, c), c), a);
            if (is_prime(order)) {
                ASSERT_EQ(field.add(a, b), (a + b) % order);
                ASSERT_EQ(field.multiply(a, b), a * b % order);
            }
        }
    }
}

} // namespace
} // namespace gr::permcode
