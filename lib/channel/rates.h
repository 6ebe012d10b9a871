// SPDX-License-Identifier: GPL-3.0-or-later
// The probabilities of the symbol and matrix channels, by the names that users know.
#pragma once

#include "support/require.h"

#include <gnuradio/permcode/matrix_impairments.h>
#include <gnuradio/permcode/symbol_impairments.h>

#include <map>
#include <string_view>

namespace gr::permcode {

//! Each points into the impairments that it was made from.
using named_rates = std::map<std::string_view, double*>;

inline named_rates rates_of(symbol_impairments& faults)
{
    return { { "deletion_rate", &faults.deletion_rate },
             { "insertion_rate", &faults.insertion_rate },
             { "substitution_rate", &faults.substitution_rate },
             { "downward_rate", &faults.downward_rate },
             { "erasure_rate", &faults.erasure_rate },
             { "move_rate", &faults.move_rate },
             { "right_move_rate", &faults.right_move_rate },
             { "burst_rate", &faults.burst_rate } };
}

inline named_rates rates_of(matrix_impairments& faults)
{
    return { { "flip_rate", &faults.flip_rate },
             { "narrowband_rate", &faults.narrowband_rate },
             { "impulse_rate", &faults.impulse_rate },
             { "fade_rate", &faults.fade_rate } };
}

inline void check_rate(std::string_view name, double rate)
{
    require(rate >= 0 && rate <= 1, name, " must be from 0 to 1, not ", rate);
}

} // namespace gr::permcode
