// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/types.h>

#include <cmath>

namespace gr::permcode {

//! The point on the unit circle after so many cycles.
inline std::complex<double> phasor(double cycles)
{
    return std::polar(1.0, 2 * M_PI * (cycles - std::floor(cycles)));
}

//! A phase in units of 2^-64 cycles. Sums of these wrap as phases do, and never drift.
inline std::uint64_t fixed_phase(double cycles)
{
    return std::uint64_t((cycles - std::floor(cycles)) * 0x1p63) << 1;
}

} // namespace gr::permcode
