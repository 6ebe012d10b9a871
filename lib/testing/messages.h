// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"
#include "support/random.h"

#include <gnuradio/permcode/code.h>

#include <gmock/gmock.h>

namespace gr::permcode {

inline std::vector<bit> random_message(const code& code, random_source& random)
{
    std::vector<bit> bits(code.message_bits());
    random.fill(bits);
    return bits;
}

inline std::vector<bit> numbered_message(const code& code, std::uint64_t number)
{
    std::vector<bit> bits(code.message_bits());
    unpack_bits(number, bits);
    return bits;
}

//! A matrix that owns its cells: 1 where `symbols` has a tone, 0 elsewhere.
struct test_matrix {
    test_matrix(const code& code, span<const symbol> symbols)
        : tones(code.alphabet_size()), slots(int(symbols.size()) / code.tones_per_slot()),
          cells(std::size_t(tones) * slots)
    {
        for (std::size_t i = 0; i < symbols.size(); ++i)
            if (symbols[i] != erasure)
                at(symbols[i], int(i) / code.tones_per_slot()) = 1;
    }

    float& at(int tone, int slot) { return cells[std::size_t(slot) * tones + tone]; }
    soft_matrix view() const { return { cells.data(), tones, slots }; }

    int tones;
    int slots;
    std::vector<float> cells;
};

//! Matches a callable that refuses its input with a message containing `words`.
inline auto refuses_with(const std::string& words)
{
    return testing::ThrowsMessage<std::invalid_argument>(testing::HasSubstr(words));
}

} // namespace gr::permcode
