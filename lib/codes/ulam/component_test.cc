// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ulam/component.h"
#include "testing/messages.h"

#include <gnuradio/permcode/metrics.h>

#include <numeric>

namespace gr::permcode {
namespace {

using testing::ElementsAre;

std::vector<int> digits_of(const component_code& component, int number)
{
    std::vector<int> digits = component.radices();
    for (auto digit = digits.rbegin(); digit != digits.rend(); ++digit)
        number /= std::exchange(*digit, number % *digit);
    return digits;
}

sequence word_of(const component_code& component, int number)
{
    std::vector<symbol> word(component.length());
    component.encode(digits_of(component, number), word);
    return { word.begin(), word.end() };
}

TEST(UlamComponent, KnownWords)
{
    const std::vector<sequence> even = { { 0, 1, 2, 3 }, { 0, 2, 3, 1 }, { 0, 3, 1, 2 },
                                         { 1, 0, 3, 2 }, { 1, 2, 0, 3 }, { 1, 3, 2, 0 },
                                         { 2, 0, 1, 3 }, { 2, 1, 3, 0 }, { 2, 3, 0, 1 },
                                         { 3, 0, 2, 1 }, { 3, 1, 0, 2 }, { 3, 2, 1, 0 } };
    for (int number = 0; number < 12; ++number)
        EXPECT_EQ(word_of(*even_component(4), number), even[number]);
    EXPECT_THAT(word_of(*largest_component(8, 5), 17),
                ElementsAre(3, 6, 2, 5, 1, 4, 0, 7));
    EXPECT_THAT(word_of(*reed_solomon_component(21, 5), 50),
                ElementsAre(2, 0, 3, 1, 4, 5, 6, 7, 8, 10, 11, 9, 12, 14, 13, 15, 16, 18,
                            19, 20, 17));
}

TEST(UlamComponent, ReedSolomonTailGivesItsDistance)
{
    for (const auto& [length, distance] : { std::pair{ 14, 3 }, { 21, 5 } }) {
        const auto component = reed_solomon_component(length, distance);
        const auto& radices = component->radices();
        std::vector<sequence> words(
            std::accumulate(radices.begin(), radices.end(), 1, std::multiplies<>()));
        for (std::size_t number = 0; number < words.size(); ++number)
            words[number] = word_of(*component, int(number));
        EXPECT_GE(minimum_distance(words), distance);
    }
}

TEST(UlamComponent, CorrectsErrorsAndErasuresBelowItsDistance)
{
    random_source random(1);
    for (const auto& [length, distance] :
         { std::pair{ 9, 3 }, { 16, 11 }, { 32, 5 }, { 64, 7 }, { 128, 9 } }) {
        const auto component = largest_component(length, distance);
        for (int trial = 0; trial < 300; ++trial) {
            std::vector<int> sent = component->radices();
            for (int& digit : sent)
                digit = random.below(digit);
            std::vector<symbol> word(length);
            component->encode(sent, word);
            const int errors = random.below((distance + 1) / 2);
            for (int i = 0; i < errors; ++i)
                word[random.below(length)] = symbol(random.below(length));
            for (int i = 2 * errors + 1; i < distance; ++i)
                word[random.below(length)] = erasure;
            std::vector<int> decoded(sent.size());
            ASSERT_TRUE(component->decode(word, decoded));
            ASSERT_EQ(decoded, sent);
        }
    }
}

} // namespace
} // namespace gr::permcode
