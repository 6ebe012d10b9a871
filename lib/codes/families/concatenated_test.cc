// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/codebook.h"
#include "testing/promises.h"

namespace gr::permcode {
namespace {

//! The worst case for an outer decoder: as many words as can be are just past half way.
TEST(Concatenated, CorrectsErrorsThatLeadTowardsAnotherBlock)
{
    const auto code = make_code("concatenated:outer=rs,n=7,k=3,inner=affine:M=4");
    const codebook& book = words_of(*code);
    random_source random(1);
    for (int trial = 0; trial < 2000; ++trial) {
        const auto bits = random_message(*code, random);
        auto symbols = code->encode(bits);
        const auto other = book.word(random.below(book.size()));
        for (int errors = 0, tries = 0; errors < 7 && tries < 100; ++tries) {
            const int slot = random.below(code->length());
            errors += std::exchange(symbols[slot], other[slot]) != other[slot];
        }
        ASSERT_EQ(code->decode(symbols).bits, bits);
    }
}

TEST(Concatenated, AnInnerCodeForMovesKeepsItsDecoder)
{
    const auto code = make_code("concatenated:outer=rs,n=6,k=4,inner=translocation:M=12");
    random_source random(2);
    const auto bits = random_message(*code, random);
    auto symbols = code->encode(bits);
    for (auto word = symbols.begin(); word != symbols.end(); word += 12)
        std::rotate(word, word + 1, word + 12);
    std::fill_n(symbols.begin(), 24, erasure);
    EXPECT_EQ(code->decode(symbols).bits, bits);
}

TEST(Concatenated, LdpcNearsTheLimitAndFailsOpenly)
{
    const auto code = make_code("concatenated:outer=ldpc,n=46,k=34,inner=projective:M=8");
    random_source random(3);
    const auto lost_of_100 = [&](double ebn0_db, bool phases) {
        int lost = 0;
        for (int trial = 0; trial < 100; ++trial) {
            const auto bits = random_message(*code, random);
            const auto cells = noisy_cells(*code, bits, ebn0_db, random);
            const auto energies = cell_energies(cells);
            const auto result =
                phases
                    ? code->decode_soft(complex_matrix{ cells.data(), 8, code->length() })
                    : code->decode_soft(
                          soft_matrix{ energies.data(), 8, code->length() });
            EXPECT_TRUE(!result.ok || result.bits == bits);
            lost += !result.ok;
        }
        return lost;
    };
    EXPECT_LT(lost_of_100(2.3, true), 15);
    EXPECT_GT(lost_of_100(1, true), 30);
    EXPECT_LT(lost_of_100(5.5, false), 15);
    expect_corrects(code->spec(), 5, true, 20);
    expect_corrects(code->spec(), 120, true, 20);
}

} // namespace
} // namespace gr::permcode
