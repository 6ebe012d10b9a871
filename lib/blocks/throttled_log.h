// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::permcode {

//! True for the 1st, 2nd, 4th, 8th... event, so that a flood does not flood the log too.
inline bool worth_logging(std::uint64_t count) { return (count & (count - 1)) == 0; }

} // namespace gr::permcode
