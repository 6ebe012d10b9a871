// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/permcode/demap.h>

namespace gr::permcode {

/*!
 * \brief Turns columns of tone energies into symbols.
 *
 * Input: a vector of code.alphabet_size() floats per slot. Output 0:
 * code.tones_per_slot() int16 symbols per slot, where -1 is an erasure. Output 1, which
 * is optional: the columns again, with 1 for a cell that is on and 0 for the others.
 *
 * Rules that depend on the place in a word count from the first column of the stream.
 * A tag moves to the first symbol of its slot, and `tx_eob` to the last.
 */
class PERMCODE_API demapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<demapper>;

    //! The arguments are those of demap(). Length tags are converted from slots to
    //! symbols.
    static sptr make(const code::sptr& code,
                     demap_rule rule = demap_rule::strongest,
                     float threshold = default_threshold,
                     bool clear_stuck = false,
                     const std::string& length_tag_key = "packet_len");

    virtual float threshold() const = 0;
    virtual void set_threshold(float threshold) = 0;
    //! Columns erased so far because they held NaN or +infinity.
    virtual std::uint64_t invalid_columns() const = 0;
};

} // namespace gr::permcode
