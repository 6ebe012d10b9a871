// SPDX-License-Identifier: GPL-3.0-or-later
// Levenshtein's single-deletion code. Any order of all symbols but one has exactly one
// place for the last that makes the major index a multiple of the length.
#include "codes/family_table.h"
#include "codes/ulam/ulam_code.h"
#include "permutations/permutation.h"

#include <gnuradio/permcode/limits.h>

namespace gr::permcode {
namespace {

class levenshtein final : public ulam_code
{
public:
    explicit levenshtein(const ulam_promise& promise)
        : ulam_code(promise, factorial_radices(promise.length - 1))
    {
    }

private:
    symbol highest() const { return symbol(length() - 1); }

    void build(span<const int> digits, span<symbol> word) const override
    {
        std::vector<symbol> rest(length() - 1);
        from_rank_digits(digits, rest);
        insert_into_class(rest, highest(), 0, word);
    }

    bool guess(span<const symbol> received, int, span<int> digits) const override
    {
        std::vector<symbol> word(length());
        if (received.size() < word.size())
            insert_into_class(received, missing_symbols(received, length())[0], 0, word);
        else if (levenshtein_class(received) == 0)
            word.assign(received.begin(), received.end());
        else
            return false;
        word.erase(std::find(word.begin(), word.end(), highest()));
        to_rank_digits(word, digits);
        return true;
    }
};

code::sptr make_levenshtein(spec_reader& spec)
{
    const int length = spec.integer("M", 3, limits::alphabet_size);
    return std::make_shared<levenshtein>(ulam_promise{
        spec.canonical(), length, 2, 1, "1 deletion or insertion; detects 1 move" });
}

} // namespace

family levenshtein_family()
{
    return { "levenshtein",
             "One deletion, at the best possible rate",
             { "M" },
             { "levenshtein:M=8", "levenshtein:M=3", "levenshtein:M=70" },
             make_levenshtein };
}

} // namespace gr::permcode
