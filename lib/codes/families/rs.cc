// SPDX-License-Identifier: GPL-3.0-or-later
// A Reed-Solomon code whose symbols are tones.
#include "codes/codebook.h"
#include "codes/families/symbol_code.h"
#include "codes/family_table.h"
#include "permutations/permutation.h"

#include <gnuradio/permcode/limits.h>

namespace gr::permcode {
namespace {

class rs_code final : public listable_code
{
public:
    rs_code(code_properties properties, outer_code tones)
        : listable_code(std::move(properties)), d_tones(std::move(tones)),
          d_soft(reed_solomon_symbols(d_tones))
    {
    }

private:
    void encode_block(span<const bit> bits, span<symbol> symbols) const override
    {
        const auto word = d_tones.encode(bits);
        std::copy(word.begin(), word.end(), symbols.begin());
    }

    decode_status decode_block(span<const symbol> symbols, span<bit> bits) const override
    {
        std::vector<digit> word(symbols.begin(), symbols.end());
        if (int(word.size()) != length() || !d_tones.correct(word))
            return {};
        return { d_tones.read_message(word, bits), damage_to(word, symbols).total() };
    }

    //! The message as it arrived.
    void guess_bits(span<const symbol> symbols, span<bit> bits) const override
    {
        std::vector<digit> word(symbols.begin(), symbols.end());
        word.resize(length());
        std::replace(word.begin(), word.end(), erasure, digit(0));
        d_tones.read_message(word, bits);
    }

    decode_status search_matrix(soft_matrix matrix, span<bit> bits) const override
    {
        decode_status status = d_soft->decode(matrix, true, bits);
        if (status.ok)
            status.corrected = slots_overruled(matrix, d_tones.encode(bits));
        return status;
    }

    outer_code d_tones;
    symbol_code::sptr d_soft;
};

code::sptr make_rs(spec_reader& spec)
{
    const int tones = spec.integer("M", 3, limits::alphabet_size);
    spec.check(as_prime_power(tones).has_value(), "M must be a prime power, not ", tones);
    const auto outer = outer_code::read_reed_solomon(spec, tones);

    code_properties properties;
    properties.spec = spec.canonical();
    properties.message_bits = outer.message_bits();
    properties.length = outer.length();
    properties.alphabet_size = tones;
    properties.distance = outer.distance();
    properties.distance_is_exact = true;
    properties.repeats_tones = true;
    properties.corrects = hamming_promise(outer.distance());
    return std::make_shared<rs_code>(properties, outer);
}

} // namespace

family rs_family()
{
    return { "rs",
             "Reed-Solomon code whose symbols are tones, a baseline",
             { "M", "n", "k" },
             { "rs:M=16,n=15,k=7", "rs:M=8,n=7,k=3", "rs:M=3,n=2,k=1", "rs:M=17,n=10,k=6",
               "rs:M=64,n=63,k=12" },
             make_rs };
}

} // namespace gr::permcode
