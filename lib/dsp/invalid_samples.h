// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/types.h>

#include <cmath>
#include <vector>

namespace gr::permcode {

// Finite, and small enough that long sums of energies stay so.
inline bool is_usable(const sample& value)
{
    return std::abs(value.real()) + std::abs(value.imag()) < 1e12F;
}
inline bool is_usable(float energy) { return energy >= 0 && energy < 1e30F; }

//! `input`, or a copy in `storage` with 0 for each unusable item. Adds them to `count`.
template <typename Item>
span<const Item> without_invalid_samples(span<const Item> input,
                                         std::vector<Item>& storage,
                                         std::uint64_t& count)
{
    unsigned bad = 0; // counted without an early exit, so that the loop is vectorised
    for (const Item& value : input)
        bad += !is_usable(value);
    if (bad == 0)
        return input;
    count += bad;
    storage.clear();
    for (const Item& value : input)
        storage.push_back(is_usable(value) ? value : 0);
    return storage;
}

} // namespace gr::permcode
