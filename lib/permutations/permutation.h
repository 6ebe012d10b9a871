// SPDX-License-Identifier: GPL-3.0-or-later
// Permutations of 0..n-1, written as the sequence of their values.
#pragma once

#include <gnuradio/permcode/types.h>

#include <algorithm>
#include <vector>

namespace gr::permcode {

constexpr std::uint64_t factorial(int n) { return n <= 1 ? 1 : n * factorial(n - 1); }

bool is_permutation(span<const symbol> word);

//! The fewest exchanges of two symbols that sort a permutation. O(n).
template <typename Symbol>
int exchanges_to_sort(std::vector<Symbol> word)
{
    int exchanges = 0;
    for (int place = 0; place < int(word.size()); ++place)
        for (; word[place] != place; ++exchanges)
            std::swap(word[place], word[word[place]]);
    return exchanges;
}

//! 0 for an even permutation, 1 for an odd one.
inline int parity(span<const symbol> word)
{
    return exchanges_to_sort(std::vector<symbol>(word.begin(), word.end())) % 2;
}

//! The place in lexicographic order, from 0, where that fits 64 bits. `start` is a
//! permutation without its last `left_out` symbols, and is ranked among such starts.
std::uint64_t small_rank(span<const symbol> start, int left_out = 0);
void small_unrank(std::uint64_t rank, span<symbol> start, int left_out = 0);

//! The leading digits of a permutation's lexicographic rank (its Lehmer code).
void to_rank_digits(span<const symbol> word, span<int> digits);

//! The first permutation whose rank has these leading digits.
void from_rank_digits(span<const int> digits, span<symbol> word);

//! Levenshtein's class of a permutation: its major index modulo its length. That index
//! is the sum of the positions, counted from 1, whose symbol is larger than the next.
int levenshtein_class(span<const symbol> word);

//! Fills `word` with `rest` and `missing`, which goes to the one place that puts `word`
//! in the class `wanted`. Returns that place. The symbols must all differ. O(n).
int insert_into_class(span<const symbol> rest,
                      symbol missing,
                      int wanted,
                      span<symbol> word);

//! The symbols of 0..alphabet_size-1 that `word` lacks, in rising order.
std::vector<symbol> missing_symbols(span<const symbol> word, int alphabet_size);

//! Puts the symbol that a permutation lacks in place of its erasure, if it lacks only
//! one.
void fill_lone_erasure(span<symbol> word);

//! How a received word differs from a codeword of the same length.
struct word_damage {
    int errors = 0;
    int erasures = 0;

    int total() const { return errors + erasures; }
    //! Whether no other word of a code of this Hamming distance can be as near.
    bool within(int distance) const { return 2 * errors + erasures < distance; }
};

word_damage damage_to(span<const symbol> codeword, span<const symbol> received);

//! Whether deleting symbols from `longer` can leave `shorter`.
bool is_subsequence(span<const symbol> shorter, span<const symbol> longer);

//! The length of the longest strictly increasing subsequence of the values given so far.
class increasing_run
{
public:
    void add(int value)
    {
        if (d_ends.empty() || d_ends.back() < value)
            d_ends.push_back(value);
        else
            *std::lower_bound(d_ends.begin(), d_ends.end(), value) = value;
    }

    int longest() const { return int(d_ends.size()); }

private:
    std::vector<int> d_ends; //!< the least last value of a subsequence of each length
};

} // namespace gr::permcode
