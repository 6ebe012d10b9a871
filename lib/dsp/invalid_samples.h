// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/cleaned.h"

#include <cmath>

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
    const auto mend = [&](const Item&) {
        ++count;
        return Item(0);
    };
    return cleaned(
        input, storage, [](const Item& item) { return is_usable(item); }, mend);
}

} // namespace gr::permcode
