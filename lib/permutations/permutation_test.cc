// SPDX-License-Identifier: GPL-3.0-or-later
#include "permutations/permutation.h"

#include <gmock/gmock.h>

#include <algorithm>

namespace gr::permcode {
namespace {

using word = std::vector<symbol>;

TEST(Permutation, RanksFollowLexicographicOrder)
{
    word expected = { 0, 1, 2, 3, 4, 5 };
    word found(6);
    std::uint64_t rank = 0;
    do {
        small_unrank(rank, found);
        ASSERT_EQ(found, expected);
        ASSERT_EQ(small_rank(found), rank++);
    } while (std::next_permutation(expected.begin(), expected.end()));

    word longest(20);
    small_unrank(factorial(20) - 1, longest);
    EXPECT_TRUE(std::is_sorted(longest.rbegin(), longest.rend()));
    EXPECT_EQ(small_rank(longest), factorial(20) - 1);
}

TEST(Permutation, StartsAreRankedAmongThemselves)
{
    word whole(6), start(2);
    for (std::uint64_t rank = 0; rank < factorial(6); ++rank) {
        small_unrank(rank, whole);
        small_unrank(rank / factorial(4), start, 4);
        ASSERT_THAT(start, testing::ElementsAre(whole[0], whole[1]));
        ASSERT_EQ(small_rank(start, 4), rank / factorial(4));
    }
}

TEST(Permutation, ParityAndValidity)
{
    EXPECT_EQ(parity(word{ 5, 0, 2, 3, 4, 1 }), 0); // eight inversions
    EXPECT_EQ(parity(word{ 0, 1, 3, 2 }), 1);
    EXPECT_TRUE(is_permutation(word{ 2, 0, 1 }));
    for (const word& bad : { word{ 0, 0, 1 }, word{ 0, 1, 3 }, word{ 0, 1, erasure } })
        EXPECT_FALSE(is_permutation(bad));
    EXPECT_EQ(missing_symbols(word{ 3, erasure, 0, 0 }, 4), (word{ 1, 2 }));
}

TEST(Permutation, InsertionUndoesEveryDeletionInEveryClass)
{
    word sent = { 0, 1, 2, 3, 4, 5 };
    word found(6);
    do {
        for (int lost = 0; lost < 6; ++lost) {
            word rest = sent;
            rest.erase(rest.begin() + lost);
            ASSERT_EQ(insert_into_class(rest, sent[lost], levenshtein_class(sent), found),
                      lost);
            ASSERT_EQ(found, sent);
        }
    } while (std::next_permutation(sent.begin(), sent.end()));
}

} // namespace
} // namespace gr::permcode
