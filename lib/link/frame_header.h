// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/word_book.h"

#include <gnuradio/permcode/link.h>

namespace gr::permcode {

constexpr int frame_version = 1;

struct frame_header {
    using packed = std::array<std::uint8_t, 3>;

    int version = frame_version; //!< 3 bits; the rest may differ in other versions
    frame_kind kind = frame_kind::packet; //!< 1 bit
    int profile = 0;                      //!< 2 bits
    int code_id = 0;                      //!< 6 bits; 0 is the profile's own code
    int length = 0;                       //!< 12 bits: bytes of payload

    packed pack() const;
    static frame_header unpack(const packed& bytes);
};

//! The frame's first head_slots symbols.
std::vector<symbol> head_symbols(const frame_header& header);

//! How well a received word matches each value of its byte.
using byte_scores = std::array<float, 256>;

struct header_guess {
    frame_header header;
    //! How many of the six words have this header's byte as their best. Noise gives 3;
    //! one time in 17 it gives 4, and one time in 11000 it gives 5.
    int agreement = 0;
};

//! The best of the headers that agree with any three of the header's words.
header_guess decode_header(span<const byte_scores> words);

} // namespace gr::permcode
