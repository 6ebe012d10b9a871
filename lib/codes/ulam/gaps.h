// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/types.h>

#include <vector>

namespace gr::permcode {

//! Finds data symbols by the markers around them, wherever moves have shifted both.
class gap_reader
{
public:
    static constexpr int word_edge = -1; //!< stands for a marker before or after the word

    //! `received` has no repeats. The data are the `count` symbols from `first` on.
    gap_reader(span<const symbol> received, int alphabet_size, int first, int count)
        : d_data_before(alphabet_size, absent)
    {
        for (const symbol value : received) {
            d_data_before[value] = int(d_data.size());
            if (value >= first && value < first + count)
                d_data.push_back(symbol(value - first));
        }
    }

    //! The only data symbol between two markers, counted from `first`; else an erasure.
    symbol between(int left, int right) const
    {
        const int start = left == word_edge ? 0 : d_data_before[left];
        const int end = right == word_edge ? int(d_data.size()) : d_data_before[right];
        return start != absent && end == start + 1 ? d_data[start] : erasure;
    }

private:
    static constexpr int absent = -1;

    std::vector<int> d_data_before; //!< each symbol
    std::vector<symbol> d_data;
};

} // namespace gr::permcode
