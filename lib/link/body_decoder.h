// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/head_decoder.h"
#include "link/outer_decoder.h"

namespace gr::permcode {

struct decoded_body {
    byte_string payload;
    int corrected_bytes;
    section part;
    reading measured;
};

//! From the middle of the head's tones to the middle of the body's, in bauds.
double body_shift(const body_format& format);

//! Tries a fixed list of ways to read the body, cheapest first, until the checksums pass.
std::optional<decoded_body>
decode_body(baseband& signal, const body_format& format, const decoded_head& head);

} // namespace gr::permcode
