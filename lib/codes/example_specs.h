// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/api.h>

#include <string>
#include <vector>

namespace gr::permcode {

//! Every example of every family, for the tests that must cover them all.
PERMCODE_API std::vector<std::string> example_specs();

} // namespace gr::permcode
