// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/require.h"

#include <vector>

namespace gr::permcode {

//! Where each of 0..n-1 stands in `word`. Refuses anything but a permutation.
template <typename Word>
std::vector<int> positions_in(const Word& word)
{
    const int length = int(word.size());
    std::vector<int> positions(length, -1);
    int stranger = -1; // reported last, since a repeat says more about what went wrong
    for (int i = 0; i < length; ++i) {
        const int value = word[i];
        if (value < 0 || value >= length) {
            for (int j = 0; stranger < 0 && j < length; ++j)
                require(j == i || word[j] != value, "not a permutation: symbol ", value,
                        " is repeated, at positions ", i, " and ", j);
            stranger = stranger < 0 ? i : stranger;
            continue;
        }
        require(positions[value] < 0, "not a permutation: symbol ", value,
                " is repeated, at positions ", positions[value], " and ", i);
        positions[value] = i;
    }
    if (stranger >= 0)
        refuse("not a permutation: symbol ", word[stranger], " is outside 0 to ",
               length - 1);
    return positions;
}

} // namespace gr::permcode
