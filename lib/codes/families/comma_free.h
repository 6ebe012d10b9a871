// SPDX-License-Identifier: GPL-3.0-or-later
// What the paper's ways of finding boundaries need to know of a comma-free code.
#pragma once

#include <gnuradio/permcode/code.h>

#include <optional>

namespace gr::permcode {

//! l1, the number of low symbols, if `code` is of the family `comma-free`.
std::optional<int> low_segment_of(const code& code);

} // namespace gr::permcode
