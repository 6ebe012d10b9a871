// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/word_book.h"

namespace gr::permcode {

using word_cells = std::array<sample, word_size * word_size>;

struct word_match {
    span<const symbol> word;
    sample sum;
};

//! The candidate whose cells add up to the most, whatever their common phase.
inline word_match best_match(const sample* cells, const codebook& candidates)
{
    const complex_matrix matrix = { cells, word_size, word_size };
    word_match best = { candidates.word(candidates.likeliest(matrix).index), 0 };
    for (int slot = 0; slot < word_size; ++slot)
        best.sum += matrix(best.word[slot], slot);
    return best;
}

inline float total_energy(span<const sample> cells)
{
    float total = 0;
    for (const sample& cell : cells)
        total += std::norm(cell);
    return total;
}

} // namespace gr::permcode
