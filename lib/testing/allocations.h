// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::permcode {

//! How often this thread has taken memory from the heap.
std::uint64_t allocations();

} // namespace gr::permcode
