// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/types.h>

#include <algorithm>

namespace gr::permcode {

//! The middle one of one or more values, which are left reordered.
inline float median_in_place(span<float> values)
{
    float* middle = values.begin() + (values.size() - 1) / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

} // namespace gr::permcode
