// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/baseband.h"

namespace gr::permcode {

//! How well each word of a section fits the signal's energies, at each of many offsets
//! from where a perfect clock would put it.
class word_fit
{
public:
    static constexpr int steps_per_symbol = 8;

    //! Offsets run from `reach` symbols early to as many late.
    word_fit(baseband& signal, const section& part, placement start, int reach);

    int offsets() const { return int(d_fits.size()); }
    //! In baseband samples.
    int shift_of(int offset) const { return (offset - offsets() / 2) * d_step; }

    //! Sums of the magnitudes of the word's likeliest cells, with each column scaled to a
    //! mean energy of 1 so that a loud stretch is no more attractive than a quiet one.
    span<const float> at_each_offset(int word);

private:
    void store(span<const float> energies, int phase);
    const float* magnitudes(int tone, int word, int slot) const;
    void fit_listed(int word);
    template <typename Cell>
    void add_maxima(int sums, int choices, Cell cell);

    section d_part;
    int d_step;
    std::size_t d_row_length;
    std::vector<float> d_magnitudes; //!< tone after tone; within each, step after step
    std::vector<float> d_fits;
    std::vector<float> d_maxima;
};

} // namespace gr::permcode
