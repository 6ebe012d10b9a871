// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/require.h"
#include "testing/messages.h"

#include <gnuradio/permcode/metrics.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace gr::permcode {
namespace {

sequence encoded(const code& code, span<const bit> bits)
{
    const auto word = code.encode(bits);
    return { word.begin(), word.end() };
}

decode_result decoded(const code& code, const sequence& word)
{
    return code.decode(std::vector<symbol>(word.begin(), word.end()));
}

std::vector<sequence> all_words(const code& code)
{
    std::vector<sequence> words(std::size_t(1) << code.message_bits());
    for (std::size_t number = 0; number < words.size(); ++number)
        words[number] = encoded(code, numbered_message(code, number));
    return words;
}

sequence without(sequence word, int position)
{
    word.erase(word.begin() + position);
    return word;
}

//! One move, deletion or insertion, at random.
void edit(sequence& word, int alphabet_size, random_source& random)
{
    const int size = int(word.size());
    const int kind = random.below(3);
    if (kind == 0)
        word = apply_move(word, random.below(size), random.below(size));
    else if (kind == 1)
        word = without(word, random.below(size));
    else
        word.insert(word.begin() + random.below(size + 1), random.below(alphabet_size));
}

enum class moves { none, right, any };

void expect_every_single_edit_corrected(const std::string& spec, moves allowed)
{
    const auto code = make_code(spec);
    const auto words = all_words(*code);
    for (std::size_t number = 0; number < words.size(); ++number) {
        const auto gives_message = [&](const sequence& received) {
            const auto result = decoded(*code, received);
            return result.ok && result.corrected == 1 && pack_bits(result.bits) == number;
        };
        for (int from = 0; from < code->length(); ++from) {
            ASSERT_TRUE(gives_message(without(words[number], from))) << spec;
            for (int to = 0; to < code->length(); ++to)
                if ((allowed == moves::right && to > from) ||
                    (allowed == moves::any && to != from)) {
                    ASSERT_TRUE(gives_message(apply_move(words[number], from, to)))
                        << spec;
                }
        }
    }
}

TEST(UlamFamilies, SingleEditsAreCorrectedInEveryWord)
{
    for (int length = 3; length <= 9; ++length) {
        expect_every_single_edit_corrected(text("levenshtein:M=", length), moves::none);
        if (length >= 5)
            expect_every_single_edit_corrected(text("right-translocation:M=", length),
                                               moves::right);
        if (length >= 6)
            expect_every_single_edit_corrected(text("ulam-recursive:t=1,M=", length),
                                               moves::any);
        if (length >= 7)
            expect_every_single_edit_corrected(text("translocation:M=", length),
                                               moves::any);
    }
    expect_every_single_edit_corrected("ulam-interleaved:M=9,t=1", moves::any);
    expect_every_single_edit_corrected("ulam-hadamard:k=4,s=2", moves::any);
    expect_every_single_edit_corrected("ulam-partial:n=8,m=4,d=3", moves::any);
    expect_every_single_edit_corrected("ulam-partial:n=16,m=8,d=3", moves::any);
}

TEST(UlamFamilies, PartialCodesCorrectEveryPairOfMoves)
{
    for (const char* spec : { "ulam-partial:n=8,m=4,d=3", "ulam-partial:n=16,m=8,d=3" }) {
        const auto code = make_code(spec);
        const int n = code->length();
        const auto words = all_words(*code);
        for (const std::size_t number : { std::size_t(0), words.size() - 1 }) {
            for (int first = 0; first < n * n; ++first) {
                const sequence once = apply_move(words[number], first / n, first % n);
                for (int second = 0; second < n * n; ++second) {
                    const auto result =
                        decoded(*code, apply_move(once, second / n, second % n));
                    ASSERT_TRUE(result.ok && pack_bits(result.bits) == number)
                        << spec << " " << number << " " << first << " " << second;
                }
            }
        }
    }
}

TEST(UlamFamilies, SmallMembersHaveTheirDistance)
{
    for (const char* spec :
         { "levenshtein:M=7", "right-translocation:M=8", "translocation:M=11",
           "ulam-interleaved:M=9,t=1", "ulam-recursive:M=11,t=1",
           "ulam-recursive:M=16,t=2", "ulam-recursive:M=32,t=3",
           "ulam-partial:n=16,m=4,d=1", "ulam-partial:n=16,m=8,d=3",
           "ulam-partial:n=32,m=8,d=5", "ulam-hadamard:k=4,s=2", "ulam-hadamard:k=4,s=6",
           "ulam-hadamard:k=8,s=2", "ulam-hadamard:k=16,s=2,M=1000" }) {
        const auto code = make_code(spec);
        EXPECT_GE(minimum_distance(all_words(*code), "ulam"), code->properties().distance)
            << spec;
    }
}

TEST(UlamFamilies, MessageSizes)
{
    const std::map<std::string, std::vector<int>> bits_up_to_256 = {
        { "levenshtein:", { 12, 40, 112, 289, 709, 1675 } },
        { "right-translocation:", { 7, 28, 86, 233, 589, 1430 } },
        { "translocation:", { 3, 20, 69, 197, 517, 1283 } },
        { "ulam-recursive:t=1,", { 17, 61, 177, 472, 1187 } },
        { "ulam-recursive:t=2,", { 5, 12, 56, 237, 816 } },
        { "ulam-recursive:t=3,", { 7, 22, 150, 661 } },
        { "ulam-recursive:t=4,", { 7, 17, 96, 542 } },
        { "ulam-recursive:t=2,components=paper,", { 542 } },
    };
    for (const auto& [family, sizes] : bits_up_to_256) {
        int length = 512 >> sizes.size();
        for (const int bits : sizes) {
            EXPECT_EQ(make_code(text(family, "M=", length))->message_bits(), bits);
            length *= 2;
        }
    }
    for (const auto& [length, moves, bits] : { std::tuple{ 35, 2, 26 },
                                               { 65, 2, 36 },
                                               { 125, 2, 92 },
                                               { 255, 2, 563 },
                                               { 77, 3, 47 },
                                               { 252, 3, 201 },
                                               { 252, 4, 80 } })
        EXPECT_EQ(
            make_code(text("ulam-interleaved:M=", length, ",t=", moves))->message_bits(),
            bits);
}

const std::map<std::string, int> radii = {
    { "levenshtein:M=6", 1 },
    { "right-translocation:M=9", 1 },
    { "translocation:M=1024", 1 },
    { "translocation:M=9", 1 },
    { "ulam-interleaved:M=35,t=2", 2 },
    { "ulam-interleaved:M=252,t=4", 4 },
    { "ulam-interleaved:M=1020,t=2,components=paper", 2 },
    { "ulam-recursive:M=16,t=1", 1 },
    { "ulam-recursive:M=61,t=2", 2 },
    { "ulam-recursive:M=256,t=3", 3 },
    { "ulam-recursive:M=1024,t=12", 12 },
    { "ulam-partial:n=16,m=8,d=3", 2 },
    { "ulam-partial:n=8,m=4,d=3", 2 },
    { "ulam-partial:n=32,m=16,d=7", 6 },
    { "ulam-partial:n=32,m=8,d=5", 2 },
    { "ulam-partial:n=128,m=32,d=13", 6 },
    { "ulam-partial:n=512,m=256,d=17", 16 },
    { "ulam-hadamard:k=4,s=3", 11 },
};

TEST(UlamFamilies, MixturesOfEditsAreCorrected)
{
    random_source random(1);
    for (const auto& [spec, radius] : radii) {
        const auto code = make_code(spec);
        if (code->properties().distance < 3)
            continue;
        for (int trial = 0; trial < 300; ++trial) {
            const auto bits = random_message(*code, random);
            sequence word = encoded(*code, bits);
            for (int i = 0; i < radius; ++i)
                edit(word, code->length(), random);
            const auto result = decoded(*code, word);
            ASSERT_TRUE(result.ok && result.bits == bits) << spec;
            ASSERT_LE(result.corrected, radius);
        }
    }
}

TEST(UlamFamilies, NoResultIsBeyondTheRadius)
{
    random_source random(2);
    int wrong = 0;
    for (const auto& [spec, radius] : radii) {
        const auto code = make_code(spec);
        for (int trial = 0; trial < 300; ++trial) {
            const auto bits = random_message(*code, random);
            sequence word = encoded(*code, bits);
            for (int i = radius + 1 + random.below(3); i > 0; --i)
                edit(word, code->length(), random);
            const auto result = decoded(*code, word);
            if (!result.ok)
                continue;
            wrong += result.bits != bits;
            const int surplus = std::abs(int(word.size()) - code->length());
            ASSERT_LE(levenshtein_distance(encoded(*code, result.bits), word) + surplus,
                      2 * radius)
                << spec;
        }
    }
    EXPECT_GT(wrong, 0); // or the edits were too gentle to test anything
}

TEST(UlamFamilies, LevenshteinsCodeDetectsAMove)
{
    const auto code = make_code("levenshtein:M=6");
    for (const sequence& word : all_words(*code))
        for (int from = 0; from < 6; ++from)
            for (int to = 0; to < 6; ++to)
                EXPECT_EQ(decoded(*code, apply_move(word, from, to)).ok, from == to);
}

TEST(UlamFamilies, SoftDecodingOutlivesTheStrongestTones)
{
    random_source random(3);
    for (const char* spec : {
             "levenshtein:M=24",
             "translocation:M=40",
             "ulam-interleaved:M=35,t=2",
             "ulam-recursive:M=64,t=2",
             "ulam-partial:n=64,m=32,d=5",
         }) {
        const auto code = make_code(spec);
        int soft_failures = 0;
        int hard_failures = 0;
        for (int trial = 0; trial < 30; ++trial) {
            const auto bits = random_message(*code, random);
            test_matrix matrix(*code, code->encode(bits));
            for (float& cell : matrix.cells)
                cell += 0.3F * random.gaussian();
            std::vector<symbol> strongest(code->length());
            for (int slot = 0; slot < code->length(); ++slot) {
                const float* column = matrix.view().column(slot);
                strongest[slot] =
                    std::max_element(column, column + matrix.tones) - column;
            }
            soft_failures += code->decode_soft(matrix.view()).bits != bits;
            hard_failures += code->decode(strongest).bits != bits;
        }
        EXPECT_LT(2 * soft_failures, hard_failures) << spec;
    }
}

TEST(UlamFamilies, ImpossibleParametersAreRefused)
{
    for (const auto& [spec, words] : std::map<std::string, std::string>{
             { "levenshtein:M=1025", "to 1024" },
             { "translocation:M=6", "from 7" },
             { "ulam-interleaved:M=36,t=2", "such as 35" },
             { "ulam-interleaved:M=30,t=2", "at least 35" },
             { "ulam-recursive:M=13,t=2", "at least 14" },
             { "ulam-recursive:M=1024,t=1024", "at least" },
             { "ulam-partial:n=24,m=8,d=3", "power of two" },
             { "ulam-partial:n=16,m=8,d=8", "smaller d" },
             { "ulam-hadamard:k=6,s=2", "power of two" },
             { "ulam-hadamard:k=8,s=3", "shorten" },
             { "ulam-hadamard:k=16,s=1000,M=64", "smaller" } })
        EXPECT_THAT([&spec = spec] { make_code(spec); }, refuses_with(words)) << spec;
}

} // namespace
} // namespace gr::permcode
