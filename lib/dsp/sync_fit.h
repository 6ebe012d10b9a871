// SPDX-License-Identifier: GPL-3.0-or-later
// From a rough path to the exact timing and frequency of each hop, and how long to wait
// for them.
#pragma once

#include "dsp/sync_path.h"

#include <optional>

namespace gr::permcode {

//! Hops to each side that a fit draws on: more, the weaker the signal.
constexpr int narrowest_fit = 5, widest_fit = 64;

struct sync_fit {
    double timing;    //!< of the hop's slots, in slots, modulo 1
    double frequency; //!< in bauds
    bool locked;      //!< the hop is part of a signal
    //! The first hop of the burst that was fitted, unless noise may have made it.
    std::int64_t burst;
    double timing_slope, frequency_slope; //!< per hop

    static constexpr std::int64_t no_burst = -1;

    //! Goes on to the next hop along the same lines.
    void advance()
    {
        timing += timing_slope;
        frequency += frequency_slope;
    }
};

//! Fits straight lines to the burst that holds `hop`, or else to one near it, if any.
std::optional<sync_fit> fit_sync(const sync_path& path, std::int64_t hop);

//! Whether more hops would hardly change that fit.
bool is_settled(const sync_path& path, std::int64_t hop);

} // namespace gr::permcode
