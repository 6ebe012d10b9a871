// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/permcode/code.h>

namespace gr::permcode {

/*!
 * \brief Turns bits into symbols.
 *
 * Input: a bit in each byte, most significant first. Output: int16 symbols. A block that
 * the end of the stream, of a packet or of a burst leaves short is filled up with zeros.
 * A tag moves to the first symbol of its block, and `tx_eob` to the last.
 */
class PERMCODE_API encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder>;

    //! \param length_tag_key The key of the tags that start a packet and give its length,
    //! which is converted to symbols. Empty for none.
    static sptr make(const code::sptr& code,
                     const std::string& length_tag_key = "packet_len");

    //! Bytes so far that were neither 0 nor 1. Their lowest bit was sent.
    virtual std::uint64_t invalid_bits() const = 0;
};

} // namespace gr::permcode
