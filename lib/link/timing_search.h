// SPDX-License-Identifier: GPL-3.0-or-later
// Finds where a section's words lie from their energies alone, so on any channel.
#pragma once

#include "link/baseband.h"

namespace gr::permcode {

//! How far slips may move the words of any 64 from their places, in symbols.
constexpr int slip_reach = 34;

enum class slips { none, expected };

//! The words one after another from `start`, with a perfect clock.
track steady_track(const section& part, placement start, int oversampling);

//! A Viterbi search over the words' positions, to 1/8 symbol, with the frequency followed
//! along the way. With slips, even the first word need not be at `start`.
track search_timing(baseband& signal, const section& part, placement start, slips kind);

reading read_along(baseband& signal, const section& part, const track& words);

} // namespace gr::permcode
