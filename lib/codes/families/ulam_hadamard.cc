// SPDX-License-Identifier: GPL-3.0-or-later
// A few words that are almost as far apart as permutations can be. Word i counts in base
// s, with the digits reversed where row i of Sylvester's Hadamard matrix has a -1.
#include "codes/family_table.h"
#include "codes/ulam/ulam_code.h"

#include <gnuradio/permcode/limits.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::permcode {
namespace {

//! Of the word with base^(order-1) symbols, those below `length`.
std::vector<symbol> hadamard_word(int row, int order, int base, int length)
{
    std::vector<std::vector<int>> places(length, std::vector<int>(order));
    for (int value = 0; value < length; ++value)
        for (int column = order - 1, rest = value; column > 0; --column, rest /= base)
            places[value][column] =
                __builtin_parity(row & column) ? base - 1 - rest % base : rest % base;
    std::vector<symbol> word(length);
    std::iota(word.begin(), word.end(), 0);
    std::sort(word.begin(), word.end(),
              [&](symbol a, symbol b) { return places[a] < places[b]; });
    return word;
}

class hadamard final : public ulam_code
{
public:
    hadamard(const ulam_promise& promise, int order, int base)
        : ulam_code(promise, { order })
    {
        for (int row = 0; row < order; ++row)
            d_words.push_back(hadamard_word(row, order, base, length()));
    }

private:
    void build(span<const int> digits, span<symbol> word) const override
    {
        std::copy_n(d_words[digits[0]].begin(), length(), word.begin());
    }

    int guesses() const override { return int(d_words.size()); }

    bool guess(span<const symbol>, int row, span<int> digits) const override
    {
        digits[0] = row;
        return true;
    }

    std::vector<std::vector<symbol>> d_words;
};

code::sptr make_hadamard(spec_reader& spec)
{
    const int order = spec.power_of_two("k", 2, 16);
    const int base = spec.integer("s", 2, limits::alphabet_size);
    const double whole = std::pow(base, order - 1);
    const double common = std::pow(base, order / 2 - 1); // NOLINT(*-integer-division)
    spec.check(common < limits::alphabet_size, "its words need more than ",
               limits::alphabet_size, " symbols to differ; take a smaller k or s");

    const bool fits = whole <= limits::alphabet_size;
    spec.check(fits || spec.has("M"), "its words have s^(k-1) = ", whole,
               " symbols and the limit is ", limits::alphabet_size,
               "; shorten them with the key M");
    const int length = fits ? spec.integer("M", int(common) + 1, int(whole), int(whole))
                            : spec.integer("M", int(common) + 1, limits::alphabet_size);

    const int distance = length - int(common);
    ulam_promise promise = corrects_moves(spec, length, (distance - 1) / 2);
    promise.distance = distance;
    return std::make_shared<hadamard>(promise, order, base);
}

} // namespace

family ulam_hadamard_family()
{
    return { "ulam-hadamard",
             "k words that survive moves of almost half their symbols",
             { "k", "s", "M" },
             { "ulam-hadamard:k=4,s=3", "ulam-hadamard:k=2,s=2",
               "ulam-hadamard:k=16,s=2,M=160" },
             make_hadamard };
}

} // namespace gr::permcode
