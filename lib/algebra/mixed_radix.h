// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/types.h>

#include <algorithm>
#include <vector>

namespace gr::permcode {

//! Reads a message of any size as digits of given radices, the most significant first.
class mixed_radix
{
public:
    explicit mixed_radix(std::vector<int> radices);

    int digits() const { return int(d_radices.size()); }
    //! The whole bits that the digits can carry.
    int bits() const { return d_bits; }

    //! Whether some message has the digits that `word` starts with.
    template <typename Word>
    bool holds(const Word& word) const
    {
        return !std::lexicographical_compare(d_highest.begin(), d_highest.end(),
                                             word.begin(), word.begin() + digits());
    }

    void split(span<const bit> bits, span<int> digits) const;
    //! False unless holds(digits).
    bool join(span<const int> digits, span<bit> bits) const;

private:
    //! Digits that fit one machine word together, which saves long divisions.
    struct group {
        int first;
        int end;
        std::uint64_t radix;
    };

    std::vector<int> d_radices;
    std::vector<group> d_groups;
    int d_bits = 0;
    std::vector<int> d_highest; //!< the digits of the last message
};

//! The radices of a permutation's rank: length, length - 1, ..., `lowest`.
std::vector<int> factorial_radices(int length, int lowest = 2);

} // namespace gr::permcode
