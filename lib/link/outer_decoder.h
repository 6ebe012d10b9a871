// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/body_format.h"

namespace gr::permcode {

struct byte_guess {
    std::uint8_t value = 0;
    float reliability = 0; //!< in any unit; 0 is no better than chance
};

//! Rebuilds a payload from guesses at its coded bytes, one outer block after another.
class outer_decoder
{
public:
    outer_decoder(const body_format& format, const frame_header& header);

    /*!
     * Tries the blocks that are still missing, erasing the least reliable bytes in
     * growing numbers, and then `random_tries` other sets of doubtful bytes. Only the
     * checksum accepts a block, so each try has one chance in 2^32 of accepting a wrong
     * one.
     *
     * \return true once the payload is whole
     */
    bool decode(span<const byte_guess> guesses, int random_tries);

    const byte_string& payload() const { return d_payload; }
    int corrected_bytes() const { return d_corrected_bytes; }

private:
    bool decode_block(const outer_block& block,
                      span<const byte_guess> guesses,
                      int random_tries);
    bool accept(const outer_block& block, span<const reed_solomon::element> codeword);

    frame_header d_header;
    std::vector<outer_block> d_blocks;
    byte_string d_whitening;
    std::size_t d_blocks_done = 0;
    std::size_t d_coded_bytes_done = 0;
    byte_string d_payload;
    int d_corrected_bytes = 0;
};

} // namespace gr::permcode
