// SPDX-License-Identifier: GPL-3.0-or-later
// Vector loops that VOLK lacks, or whose results there depend on the alignment.
#pragma once

#include <gnuradio/permcode/types.h>

#include <array>

namespace gr::permcode {

//! Turns sample i by `phase` + i `step` cycles. `out` may be the samples themselves.
void rotate(span<const sample> samples, sample* out, double phase, double step);

//! The summed power of each of as many equal pieces as there are `powers`. A piece is a
//! multiple of 8 samples.
void sum_powers(span<const sample> samples, span<float> powers);

using float_run = std::array<float, 64>;

//! Adds up runs of floats, place by place and in their order, so on any processor alike.
float_run sum_of_runs(span<const float* const> runs);

} // namespace gr::permcode
