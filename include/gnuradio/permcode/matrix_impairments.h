// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/code.h>

namespace gr::permcode {

//! The power-line channel as the papers model it, on a matrix of cells that are on or
//! off. Fading acts first, then flips; a jammed row or column is on whatever else
//! happens.
struct matrix_impairments {
    double flip_rate = 0;       //!< the chance that a cell is inverted
    double narrowband_rate = 0; //!< the chance that a row is on for a word
    double impulse_rate = 0;    //!< the chance that a column is on
    double fade_rate = 0;       //!< the chance that a row loses its tones for a word
    std::vector<int> narrowband_rows; //!< on in every word
    std::vector<int> impulse_columns; //!< places that are on in every word
    std::vector<int> faded_rows;      //!< lost in every word
};

//! The cells received for `symbols`, 0 or 1, one slot after another. Erasures and symbols
//! out of range are silent.
PERMCODE_API std::vector<float> impair_matrix(const code& code,
                                              span<const symbol> symbols,
                                              const matrix_impairments& impairments,
                                              std::uint64_t seed = 0);

} // namespace gr::permcode
