// SPDX-License-Identifier: GPL-3.0-or-later
// Rank modulation after Barg and Mazumdar, "Codes in Permutations and Error Correction
// for Rank Modulation". Digit v counts the higher symbols before symbol v, so a swap of
// neighbours changes one digit by one.
#include "algebra/rank_digit_code.h"
#include "codes/families/numbered_code.h"
#include "codes/family_table.h"
#include "permutations/permutation.h"
#include "support/positions.h"

#include <gnuradio/permcode/metrics.h>

namespace gr::permcode {
namespace {

constexpr int longest_ranking = 512; // its digits fit the longest BCH code
constexpr int most_swaps = 64;

class kendall_code final : public numbered_code
{
public:
    kendall_code(code_properties properties, std::unique_ptr<rank_digit_code> digits)
        : numbered_code(std::move(properties), mixed_radix(digits->radices())),
          d_digits(std::move(digits))
    {
    }

private:
    void build(span<const int> message, span<symbol> word) const override
    {
        std::vector<int> digits(length() - 1);
        d_digits->encode(message, digits);
        std::vector<symbol> places(length());
        from_rank_digits(digits, places);
        for (int value = 0; value < length(); ++value)
            word[places[value]] = symbol(value);
    }

    bool read(span<const symbol> permutation, span<int> message) const override
    {
        const std::vector<int> places = positions_in(permutation);
        std::vector<int> digits(length() - 1);
        to_rank_digits(std::vector<symbol>(places.begin(), places.end()), digits);
        return d_digits->decode(digits, message);
    }

    decode_status decode_block(span<const symbol> symbols, span<bit> bits) const override
    {
        std::vector<symbol> received(symbols.begin(), symbols.end());
        const int erased = int(std::count(symbols.begin(), symbols.end(), erasure));
        fill_lone_erasure(received);
        std::vector<int> digits(message().digits());
        if (int(received.size()) != length() || !is_permutation(received) ||
            !read(received, digits))
            return {};
        std::vector<symbol> word(length());
        build(digits, word);
        const auto swaps = int(kendall_distance({ word.begin(), word.end() },
                                                { received.begin(), received.end() }));
        return { message().join(digits, bits) && 2 * swaps < properties().distance,
                 swaps + erased };
    }

    std::unique_ptr<rank_digit_code> d_digits;
};

code::sptr make_kendall(spec_reader& spec)
{
    const int length = spec.integer("M", 3, longest_ranking);
    const int swaps = spec.integer("t", 1, most_swaps);
    auto digits = make_rank_digit_code(length, swaps);
    spec.check(digits != nullptr, "words of ", length,
               " symbols are too short for t=", swaps);

    code_properties properties;
    properties.spec = spec.canonical();
    properties.length = length;
    properties.distance = 2 * swaps + 1;
    properties.metric = "Kendall";
    properties.corrects =
        text(swaps, swaps == 1 ? " swap" : " swaps", " of neighbours, and one erasure");
    return std::make_shared<kendall_code>(properties, std::move(digits));
}

} // namespace

family kendall_family()
{
    return { "kendall",
             "Rank modulation: corrects t swaps of neighbours",
             { "M", "t" },
             { "kendall:M=16,t=2", "kendall:M=4,t=1", "kendall:M=9,t=3",
               "kendall:M=64,t=4" },
             make_kendall };
}

} // namespace gr::permcode
