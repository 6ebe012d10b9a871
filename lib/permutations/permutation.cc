// SPDX-License-Identifier: GPL-3.0-or-later
#include "permutations/permutation.h"

#include <numeric>

namespace gr::permcode {
namespace {

int major_index(span<const symbol> word)
{
    int sum = 0;
    for (int i = 1; i < int(word.size()); ++i)
        sum += word[i - 1] > word[i] ? i : 0;
    return sum;
}

} // namespace

bool is_permutation(span<const symbol> word)
{
    std::vector<bool> seen(word.size());
    for (const symbol value : word) {
        if (value < 0 || std::size_t(value) >= word.size() || seen[value])
            return false;
        seen[value] = true;
    }
    return true;
}

std::uint64_t small_rank(span<const symbol> start, int left_out)
{
    std::uint64_t rank = 0;
    for (std::size_t i = 0; i < start.size(); ++i) {
        rank = rank * (start.size() + left_out - i) + start[i];
        for (const symbol earlier : start.first(i))
            rank -= earlier < start[i];
    }
    return rank;
}

void small_unrank(std::uint64_t rank, span<symbol> start, int left_out)
{
    const std::size_t n = start.size() + left_out;
    for (std::size_t i = start.size(); i-- > 0;) {
        const auto digit = symbol(rank % (n - i));
        rank /= n - i;
        start[i] = digit;
        for (symbol& later : start.subspan(i + 1))
            later += later >= digit;
    }
}

void to_rank_digits(span<const symbol> word, span<int> digits)
{
    for (std::size_t i = 0; i < digits.size(); ++i) {
        symbol smaller = 0; // as narrow as the symbols, for the vectoriser
        for (const symbol later : word.subspan(i))
            smaller += later < word[i];
        digits[i] = smaller;
    }
}

void from_rank_digits(span<const int> digits, span<symbol> word)
{
    std::iota(word.begin(), word.end(), 0);
    for (std::size_t i = 0; i < digits.size(); ++i) {
        symbol* const chosen = &word[i] + digits[i];
        const symbol value = *chosen;
        std::copy_backward(&word[i], chosen, chosen + 1);
        word[i] = value;
    }
}

int levenshtein_class(span<const symbol> word)
{
    return major_index(word) % int(word.size());
}

int insert_into_class(span<const symbol> rest,
                      symbol missing,
                      int wanted,
                      span<symbol> word)
{
    const int n = int(word.size());
    const auto descent = [&](int i) { return i >= 1 && i < n && word[i - 1] > word[i]; };
    const auto near = [&](int place) {
        return descent(place - 1) * (place - 1) + descent(place) * place +
               descent(place + 1) * (place + 1);
    };

    // Walk the symbol in from the end. A step changes only the descents beside it.
    std::copy(rest.begin(), rest.end(), word.begin());
    int place = n - 1;
    word[place] = missing;
    for (int index = major_index(word); place > 0 && index % n != wanted; --place) {
        index -= near(place);
        std::swap(word[place - 1], word[place]);
        index += near(place);
    }
    return place;
}

std::vector<symbol> missing_symbols(span<const symbol> word, int alphabet_size)
{
    std::vector<bool> seen(alphabet_size);
    for (const symbol value : word)
        if (value >= 0 && value < alphabet_size)
            seen[value] = true;
    std::vector<symbol> missing;
    for (int value = 0; value < alphabet_size; ++value)
        if (!seen[value])
            missing.push_back(symbol(value));
    return missing;
}

void fill_lone_erasure(span<symbol> word)
{
    if (const auto missing = missing_symbols(word, int(word.size())); missing.size() == 1)
        std::replace(word.begin(), word.end(), erasure, missing[0]);
}

word_damage damage_to(span<const symbol> codeword, span<const symbol> received)
{
    int differing = 0;
    int erasures = 0;
    for (std::size_t i = 0; i < codeword.size(); ++i) {
        differing += received[i] != codeword[i];
        erasures += received[i] == erasure;
    }
    return { differing - erasures, erasures };
}

bool is_subsequence(span<const symbol> shorter, span<const symbol> longer)
{
    std::size_t matched = 0;
    for (const symbol value : longer)
        if (matched < shorter.size())
            matched += value == shorter[matched];
    return matched == shorter.size();
}

} // namespace gr::permcode
