// SPDX-License-Identifier: GPL-3.0-or-later
// Decoding a block that may have gained or lost a slot, with a code that was not made for
// that: each place for the slip is tried, and the best wins unless it has an equal.
#pragma once

#include <gnuradio/permcode/resynchroniser.h>

namespace gr::permcode {

//! The longest blocks in which every place is tried, which costs a decoding for each.
constexpr int longest_realigned_symbols = 256;
constexpr int longest_realigned_columns = 64;

decode_status decode_slipped(const code& code, complex_matrix matrix, span<bit> bits);

struct soft_fit {
    decode_status status;
    float shortfall = 0; //!< of the block's cells from the strongest of their columns
};

//! Decodes a matrix of the code's length, or of one column more or less.
soft_fit fit_columns(const code& code, soft_matrix matrix, span<bit> bits);

} // namespace gr::permcode
