// SPDX-License-Identifier: GPL-3.0-or-later
// What vector kernels share.
#pragma once

#include <gnuradio/permcode/types.h>

#include <boost/align/aligned_allocator.hpp>

#include <vector>

// Before a function of plain loops: compiles it for AVX2 too, and picks at run time.
#if __GNUC__ >= 12 && defined(__x86_64__) && defined(__GLIBC__)
#define PERMCODE_ALSO_AVX2 [[gnu::target_clones("arch=x86-64-v3", "default")]]
#else
#define PERMCODE_ALSO_AVX2
#endif

namespace gr::permcode {

//! Floats in the widest vector of any target. Tables are padded to multiples of it.
constexpr int max_lanes = 16;

template <typename T>
using aligned_vector =
    std::vector<T, boost::alignment::aligned_allocator<T, max_lanes * sizeof(float)>>;

constexpr int padded(int floats)
{
    return (floats + max_lanes - 1) / max_lanes * max_lanes;
}

inline const float* as_floats(const sample* samples)
{
    return reinterpret_cast<const float*>(samples);
}
inline float* as_floats(sample* samples) { return reinterpret_cast<float*>(samples); }

} // namespace gr::permcode
