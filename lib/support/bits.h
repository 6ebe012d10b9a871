// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/types.h>

namespace gr::permcode {

//! The value of up to 64 bits, most significant first.
inline std::uint64_t pack_bits(span<const bit> bits)
{
    std::uint64_t value = 0;
    for (const bit next : bits)
        value = value << 1 | next;
    return value;
}

//! Fills `bits` with the lowest bits of `value`, most significant first.
inline void unpack_bits(std::uint64_t value, span<bit> bits)
{
    for (std::size_t i = bits.size(); i-- > 0; value >>= 1)
        bits[i] = value & 1;
}

//! The whole bits that a choice among `count` >= 1 things can carry.
constexpr int floor_log2(std::uint64_t count) { return 63 - __builtin_clzll(count); }

constexpr int ceil_log2(std::uint64_t count)
{
    return count <= 1 ? 0 : floor_log2(count - 1) + 1;
}

template <typename Integer>
constexpr Integer ceil_div(Integer numerator, Integer denominator)
{
    return (numerator + denominator - 1) / denominator;
}

} // namespace gr::permcode
