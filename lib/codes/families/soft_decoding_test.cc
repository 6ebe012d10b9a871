// SPDX-License-Identifier: GPL-3.0-or-later
// The soft decoders of codes that are too large to list.
#include "decoding/soft_cells.h"
#include "testing/promises.h"

namespace gr::permcode {
namespace {

//! Past the length of a list that is always used, and beyond any list.
TEST(SoftSearch, FindsAWordAsLikelyAsTheOneSent)
{
    random_source random(4);
    for (const auto& [spec, ebn0_db, most_misses] :
         std::vector<std::tuple<std::string, double, int>>{
             { "shift:q=3,n=8,d=4", 5, 0 },
             { "swap:q=2,n=31,d=7", 6, 0 },
             { "shift:q=4,n=6,d=1", 6, 0 },
             { "swap:q=2,n=63,d=9", 7.5, 2 },
             { "shift:q=3,n=26,d=5", 7.5, 2 },
             { "rs:M=16,n=15,k=7", 5, 2 },
             { "rs:M=13,n=12,k=6", 5.5, 2 } }) {
        const auto code = make_code(spec);
        int misses = 0;
        for (int trial = 0; trial < 200; ++trial) {
            const auto bits = random_message(*code, random);
            auto cells = cell_energies(noisy_cells(*code, bits, ebn0_db, random));
            for (float& cell : cells)
                cell = std::sqrt(cell);
            const soft_matrix matrix{ cells.data(), code->alphabet_size(),
                                      code->length() };
            misses += word_score(matrix, code->encode(code->decode_soft(matrix).bits)) <
                      word_score(matrix, code->encode(bits));
        }
        EXPECT_LE(misses, most_misses) << spec;
    }
}

//! Of 20 matrices that `spoil` has changed, how many decode as right and as wrong blocks.
template <typename Spoil>
std::pair<int, int> good_blocks(const std::string& spec, double ebn0_db, Spoil spoil)
{
    const auto code = make_code(spec);
    const int tones = code->alphabet_size();
    random_source random(5);
    int right = 0, wrong = 0;
    for (int trial = 0; trial < 20; ++trial) {
        const auto bits = random_message(*code, random);
        auto cells = noisy_cells(*code, bits, ebn0_db, random);
        for (int i = 0; i < int(cells.size()); ++i)
            cells[i] = spoil(cells[i], i % tones, i / tones);
        const auto energies = cell_energies(cells);
        const auto result =
            code->decode_soft(soft_matrix{ energies.data(), tones, code->length() });
        (result.bits == bits ? right : wrong) += result.ok;
    }
    return { right, wrong };
}

TEST(SoftSearch, NoiseIsAFailure)
{
    const auto with_carrier = [](sample cell, int tone, int) {
        return cell + (tone == 1 ? 3.F : 0.F);
    };
    for (const char* spec :
         { "swap:q=2,n=63,d=9", "swap-dual:n=31,d=7", "shift:q=3,n=26,d=5", "trellis:M=4",
           "partition-sync:M=4,K=9", "translocation:M=65", "ulam-interleaved:M=35,t=2" })
        EXPECT_EQ(good_blocks(spec, -99, with_carrier).second, 0) << spec;
}

TEST(SoftSearch, ABlockUnderCarriersAndImpulsesIsNotTakenForNoise)
{
    const auto jam = [](sample cell, int tone, int slot) {
        return (slot % 20 == 7 ? 30.F : 1.F) * cell + (tone % 30 == 1 ? 20.F : 0.F);
    };
    for (const char* spec : { "swap:q=2,n=63,d=9", "shift:q=3,n=26,d=5" })
        EXPECT_EQ(good_blocks(spec, 12, jam).first, 20) << spec;
}

} // namespace
} // namespace gr::permcode
