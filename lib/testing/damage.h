// SPDX-License-Identifier: GPL-3.0-or-later
// Words written as the papers write them, and single faults in them.
#pragma once

#include <gnuradio/permcode/types.h>

#include <string>
#include <vector>

namespace gr::permcode {

//! "2143 1234", counting from 1.
inline std::vector<symbol> printed(const std::string& digits)
{
    std::vector<symbol> symbols;
    for (const char digit : digits)
        if (digit != ' ')
            symbols.push_back(symbol(digit - '1'));
    return symbols;
}

inline std::vector<symbol> without(std::vector<symbol> symbols, int place)
{
    symbols.erase(symbols.begin() + place);
    return symbols;
}

inline std::vector<symbol> with_extra(std::vector<symbol> symbols, int place, int value)
{
    symbols.insert(symbols.begin() + place, symbol(value));
    return symbols;
}

inline std::vector<symbol> with_value(std::vector<symbol> symbols, int place, int value)
{
    symbols[place] = symbol(value);
    return symbols;
}

} // namespace gr::permcode
