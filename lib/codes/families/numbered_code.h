// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algebra/mixed_radix.h"
#include "codes/codebook.h"

namespace gr::permcode {

//! A code of one permutation, which a family builds from the message as digits.
class numbered_code : public listable_code
{
protected:
    //! `message` supplies the bits of `properties`, and the length gives the tones.
    numbered_code(code_properties properties, mixed_radix message);

    const mixed_radix& message() const { return d_message; }

    virtual void build(span<const int> digits, span<symbol> word) const = 0;

private:
    //! The digits of a word that is near a permutation, for the usual search().
    virtual bool read(span<const symbol>, span<int>) const { return false; }
    //! Finds the digits of a likely word, and returns its reliability. Unless a family
    //! knows better, it reads the matrix's best permutations.
    virtual std::optional<float> search(soft_matrix matrix, span<int> digits) const;

    void encode_block(span<const bit> bits, span<symbol> symbols) const final;
    decode_status search_matrix(soft_matrix matrix, span<bit> bits) const final;

    mixed_radix d_message;
};

} // namespace gr::permcode
