// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/ulam/component.h"
#include "codes/ulam/ulam_code.h"

namespace gr::permcode {

//! A component word, spread evenly over some of the slots and some of the symbols.
struct strand {
    component_code::sptr component;
    int first_slot;
    int slot_step;
    int first_symbol;
    int symbol_step;
    int first_digit = 0; //!< of the whole message

    int length() const { return component->length(); }
    int slot(int index) const { return first_slot + index * slot_step; }
    symbol tone(int value) const { return symbol(first_symbol + value * symbol_step); }

    template <typename Digit>
    span<Digit> own(span<Digit> digits) const
    {
        return digits.subspan(first_digit, component->radices().size());
    }

    //! Encodes its share of the message's digits into its slots of `word`.
    void write(span<const int> digits, span<symbol> word) const;
    //! Decodes a component word into its share of the message's digits.
    bool decode(span<const symbol> values, span<int> digits) const
    {
        return component->decode(values, own(digits));
    }
};

//! A code made of strands. The first strand has the most significant digits.
class interleaved_code : public ulam_code
{
public:
    //! `frame` gives the symbols of any slots that no strand fills.
    interleaved_code(const ulam_promise& promise,
                     std::vector<strand> strands,
                     std::vector<symbol> frame = {});

protected:
    const std::vector<strand>& strands() const { return d_strands; }
    const std::vector<symbol>& frame() const { return d_frame; }

    //! Decodes a word in which each slot is erased or holds a symbol of its own strand.
    bool decode_aligned(span<const symbol> word, span<int> digits) const;

private:
    void build(span<const int> digits, span<symbol> word) const final;
    std::optional<float> search(soft_matrix matrix, span<int> digits) const final;

    std::vector<strand> d_strands;
    std::vector<symbol> d_frame;
};

//! Reads the key `components`: distance 2t+1 is enough, and the paper asks for 4t+1.
int component_distance(spec_reader& spec, int moves);

} // namespace gr::permcode
