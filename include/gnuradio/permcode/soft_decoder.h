// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/decoder.h>

namespace gr::permcode {

/*!
 * \brief Turns columns of the time-frequency matrix into bits.
 *
 * Input: a vector of code.alphabet_size() floats per slot, log-likelihood ratios or
 * energies. Blocks, output and tags are those of the decoder.
 */
class PERMCODE_API soft_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_decoder>;

    /*!
     * \param likelihoods Output a float for each bit, ln P(1)/P(0), as gr-fec's decoders
     * take it. All are 0 in a block that slipped. Needs code.has_bit_likelihoods().
     * \param phases The input is the detector's complex cells, and each word's are
     * combined with their phases. Not with `likelihoods`.
     */
    static sptr make(const code::sptr& code,
                     bool likelihoods = false,
                     bool phases = false,
                     outcome_tags tags = outcome_tags::all,
                     const std::string& length_tag_key = "packet_len");

    virtual decoder_counts counts() const = 0;
};

} // namespace gr::permcode
