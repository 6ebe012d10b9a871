// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/api.h>

#include <utility>

namespace gr::permcode {

//! Clopper and Pearson's 95% interval for a probability. The counts need not be whole.
PERMCODE_API std::pair<double, double> rate_interval(double events, double trials);

} // namespace gr::permcode
