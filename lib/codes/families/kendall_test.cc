// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/codebook.h"
#include "testing/messages.h"

#include <gnuradio/permcode/metrics.h>

namespace gr::permcode {
namespace {

TEST(Kendall, SmallCodesHaveTheirDistance)
{
    for (const char* spec :
         { "kendall:M=4,t=1", "kendall:M=7,t=1", "kendall:M=8,t=2", "kendall:M=9,t=3",
           "kendall:M=10,t=4", "kendall:M=12,t=5" }) {
        const auto code = make_code(spec);
        const codebook& book = words_of(*code);
        std::vector<sequence> words;
        words.reserve(book.size());
        for (int index = 0; index < book.size(); ++index)
            words.emplace_back(book.word(index).begin(), book.word(index).end());
        EXPECT_GE(minimum_distance(words, "kendall"), code->properties().distance)
            << spec;
    }
}

TEST(Kendall, CorrectsEveryPairOfSwaps)
{
    const auto code = make_code("kendall:M=16,t=2");
    EXPECT_EQ(code->message_bits(), 34);
    random_source random(5);
    for (int trial = 0; trial < 50; ++trial) {
        const auto bits = random_message(*code, random);
        for (int pair = 0; pair < 15 * 15; ++pair) {
            auto word = code->encode(bits);
            for (const int place : { pair / 15, pair % 15 })
                std::swap(word[place], word[place + 1]);
            const auto result = code->decode(word);
            ASSERT_EQ(result.bits, bits);
            ASSERT_EQ(result.corrected, pair / 15 == pair % 15 ? 0 : 2);
        }
    }
}

TEST(Kendall, LongCodesCorrectRandomSwapsAndAnErasure)
{
    random_source random(6);
    for (const char* spec :
         { "kendall:M=13,t=4", "kendall:M=32,t=3", "kendall:M=64,t=4",
           "kendall:M=512,t=1", "kendall:M=200,t=2", "kendall:M=512,t=20" }) {
        const auto code = make_code(spec);
        for (int trial = 0; trial < 50; ++trial) {
            const auto bits = random_message(*code, random);
            auto word = code->encode(bits);
            for (int swap = 0; swap < code->properties().distance / 2; ++swap) {
                const int place = random.below(code->length() - 1);
                std::swap(word[place], word[place + 1]);
            }
            word[random.below(code->length())] = erasure;
            ASSERT_EQ(code->decode(word).bits, bits) << spec;
        }
    }
}

} // namespace
} // namespace gr::permcode
