// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/random.h"

#include <gnuradio/permcode/symbol_impairments.h>

#include <deque>

namespace gr::permcode {

//! A symbol channel for a stream: the outcome does not depend on how that is cut.
class symbol_impairer
{
public:
    symbol_impairer(int alphabet_size,
                    const symbol_impairments& faults,
                    random_source random);

    //! Appends to `received`. While symbols can move, the latest few are held back.
    void send(span<const symbol> symbols, std::vector<symbol>& received);
    //! Appends those, at the end of a stream or of a block.
    void flush(std::vector<symbol>& received);
    std::size_t held() const { return d_held.size(); }

private:
    struct queued {
        std::int64_t turn; //!< twice the place in the stream; odd for a symbol that moved
        symbol value;
    };

    bool happens(double probability)
    {
        return probability > 0 && d_random.chance(probability);
    }
    symbol any_symbol() { return symbol(d_random.below(d_alphabet_size)); }
    symbol altered(symbol value);
    void emit(symbol value, std::vector<symbol>& received);

    int d_alphabet_size;
    symbol_impairments d_faults;
    random_source d_random;
    int d_burst_left = 0;
    std::int64_t d_turn = 0;
    std::deque<queued> d_held;
};

} // namespace gr::permcode
