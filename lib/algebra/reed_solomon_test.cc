// SPDX-License-Identifier: GPL-3.0-or-later
#include "algebra/reed_solomon.h"
#include "testing/messages.h"

#include <numeric>

namespace gr::permcode {
namespace {

using element = finite_field::element;

std::vector<reed_solomon> sample_codes()
{
    std::vector<element> counting(20);
    std::iota(counting.begin(), counting.end(), 1);
    return { { finite_field::of_order(256), 48, 12 },
             { finite_field::of_order(256), 255, 33 },
             { finite_field::of_order(8), 7, 4 },
             { finite_field::of_order(27), 26, 7 },
             { finite_field::of_order(16), 9, 0 },
             { finite_field::of_order(23), counting, 0, 4 } };
}

std::vector<element> random_codeword(const reed_solomon& code, random_source& random)
{
    std::vector<element> word(code.length());
    for (element& value : word)
        value = random.below(code.field().order());
    code.encode(word);
    return word;
}

TEST(ReedSolomon, CodewordsSatisfyTheChecks)
{
    random_source random(2);
    const auto word = random_codeword(sample_codes().back(), random);
    for (int l = 0; l < 4; ++l) {
        int total = 0;
        for (int j = 0; j < 20; ++j)
            total += word[j] * int(std::pow(j + 1, l));
        EXPECT_EQ(total % 23, 0);
    }
}

TEST(ReedSolomon, CorrectsWithinReachAndGivesOnlyCodewordsBeyond)
{
    random_source random(3);
    for (const auto& code : sample_codes()) {
        const int order = code.field().order();
        std::vector<int> places(code.length());
        std::iota(places.begin(), places.end(), 0);
        for (int trial = 0; trial < 1000; ++trial) {
            const auto sent = random_codeword(code, random);
            const int erasures = random.below(code.checks() + 2);
            const int errors = random.below((code.checks() - erasures) / 2 + 3);
            random.shuffle<int>(places);
            auto word = sent;
            for (int i = 0; i < erasures + errors; ++i)
                word[places[i]] = code.field().add(
                    word[places[i]],
                    i < erasures ? random.below(order) : 1 + random.below(order - 1));

            const auto received = word;
            const auto repaired =
                code.correct(word, span<const int>(places).first(erasures));
            if (2 * errors + erasures <= code.checks()) {
                ASSERT_EQ(repaired, errors + erasures);
                ASSERT_EQ(word, sent);
            } else if (repaired) {
                ASSERT_LE(2 * *repaired - erasures, code.checks());
                ASSERT_EQ(code.correct(word), 0);
            } else {
                ASSERT_EQ(word, received);
            }
        }
    }
}

} // namespace
} // namespace gr::permcode
