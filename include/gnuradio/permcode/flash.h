// SPDX-License-Identifier: GPL-3.0-or-later
// Rank modulation: a word lists memory cells from the highest charge to the lowest, so
// only the order of the charges matters.
#pragma once

#include <gnuradio/permcode/api.h>
#include <gnuradio/permcode/types.h>

#include <vector>

namespace gr::permcode {

//! The charges that store a permutation of n cells: n in cell word[0], down to 1.
PERMCODE_API std::vector<float> to_charges(span<const symbol> word);

//! The cells by falling charge. Equal charges keep the cells' order, and a cell that
//! reads NaN is an erasure at the end of the word.
PERMCODE_API std::vector<symbol> from_charges(span<const float> charges);

//! What age does to a cell.
struct flash_impairments {
    double leakage = 0;   //!< the share of its charge that a cell loses on average
    double spread = 0;    //!< the standard deviation of that loss, over its mean
    double drop_rate = 0; //!< the chance of a sudden drop, to anywhere down to no charge
};

//! The charges after ageing. Even leakage keeps their order; a drop is a move to the
//! right.
PERMCODE_API std::vector<float> flash_channel(span<const float> charges,
                                              const flash_impairments& impairments,
                                              std::uint64_t seed = 0);

} // namespace gr::permcode
