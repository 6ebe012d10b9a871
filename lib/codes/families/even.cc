// SPDX-License-Identifier: GPL-3.0-or-later
// The alternating group: message u is the u-th even permutation in lexicographic order.
#include "codes/families/numbered_code.h"
#include "codes/family_table.h"
#include "codes/ulam/component.h"
#include "decoding/assignment.h"
#include "permutations/permutation.h"

#include <gnuradio/permcode/limits.h>

namespace gr::permcode {
namespace {

constexpr int most_assignments = 200;

//! Even permutations, computed from their ranks.
class even_code final : public numbered_code
{
public:
    explicit even_code(const code_properties& properties)
        : numbered_code(properties, mixed_radix(factorial_radices(properties.length, 3)))
    {
    }

private:
    void build(span<const int> digits, span<symbol> word) const override
    {
        d_words->encode(digits, word);
    }

    decode_status decode_block(span<const symbol> symbols, span<bit> bits) const override
    {
        std::vector<int> digits(message().digits());
        if (int(symbols.size()) != length() || !d_words->decode(symbols, digits))
            return {};
        return { message().join(digits, bits),
                 int(missing_symbols(symbols, length()).size()) };
    }

    //! Codewords are so common that the search can go on to the runner-up.
    std::optional<float> search(soft_matrix matrix, span<int> digits) const override
    {
        assignment_search assignments(matrix);
        std::vector<int> found(digits.size());
        std::optional<double> best;
        for (int tried = 0; tried < most_assignments && assignments.next(); ++tried) {
            if (parity(assignments.word()) == 1)
                continue;
            to_rank_digits(assignments.word(), found);
            if (!message().holds(found))
                continue;
            if (best && assignments.score() >= *best)
                return std::nullopt;
            if (best)
                break;
            best = assignments.score();
            std::copy(found.begin(), found.end(), digits.begin());
        }
        if (!best)
            return std::nullopt;
        return float(std::max(*best - assignments.score(), 0.));
    }

    component_code::sptr d_words = even_component(length());
};

code::sptr make_even(spec_reader& spec)
{
    code_properties properties;
    properties.length = spec.integer("M", 3, limits::alphabet_size);
    properties.spec = spec.canonical();
    properties.distance = even_distance;
    properties.distance_is_exact = true;
    properties.corrects = hamming_promise(even_distance);
    return listed_if_possible(std::make_shared<even_code>(properties), "bounded");
}

} // namespace

family even_family()
{
    return { "even",
             "Even permutations: distance 3",
             { "M" },
             { "even:M=6", "even:M=3", "even:M=8", "even:M=10", "even:M=64" },
             make_even };
}

} // namespace gr::permcode
