// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/types.h>

#include <vector>

namespace gr::permcode {

//! `items` itself if all are `good`, else a copy in `storage` with each one mended.
template <typename T, typename Good, typename Mend>
span<const T> cleaned(span<const T> items, std::vector<T>& storage, Good good, Mend mend)
{
    int bad = 0; // counted without an early exit, so that the loop is vectorised
    for (const T& item : items)
        bad += !good(item);
    if (bad == 0)
        return items;
    storage.clear();
    for (const T& item : items)
        storage.push_back(good(item) ? item : mend(item));
    return storage;
}

} // namespace gr::permcode
