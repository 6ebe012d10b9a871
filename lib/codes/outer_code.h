// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algebra/mixed_radix.h"
#include "codes/spec.h"
#include "decoding/codeword_search.h"

#include <gnuradio/permcode/digit_map.h>

namespace gr::permcode {

//! From a message's bits to the digits that a map or an inner code takes: a BCH code,
//! which may be a Reed-Solomon code, or none.
class outer_code
{
public:
    //! Reads the keys n, and d or generator. Refuses a code that does not exist, naming
    //! the nearest.
    static outer_code
    read(spec_reader& spec, int q, int most_length, int least_digits = 1);

    //! Reads the keys n and k. q is a prime power.
    static outer_code read_reed_solomon(spec_reader& spec, int q);

    //! The same code without its first `digits` message digits.
    outer_code shortened(int digits) const;

    bool has_checks() const { return d_bch.has_value(); }
    int length() const { return d_length; }
    int message_bits() const { return d_packing.bits(); }
    int distance() const { return d_bch ? d_bch->distance() : 1; }

    std::vector<digit> encode(span<const bit> bits) const;
    //! Mends errors and erasures. False if no codeword is within reach.
    bool correct(span<digit> word) const;
    //! False unless some message has this codeword.
    bool read_message(span<const digit> word, span<bit> bits) const;

    /*!
     * Soft decoding of a code with checks, as far as the algebraic decoder takes it.
     * `score` judges each codeword, and is `additive` if it sums the digits' scores.
     */
    codeword_search search(soft_digits digits,
                           bool additive,
                           std::function<double(span<const digit>)> score) const;

private:
    outer_code(int q, int length, std::optional<bch> protection);

    int d_radix;
    int d_length;
    std::optional<bch> d_bch;
    mixed_radix d_packing;
};

} // namespace gr::permcode
