// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/digit_map.h>

namespace gr::permcode {

/*!
 * \brief Beam search for the digits of a shift map's word, from the last to the first.
 * Exact on a clean matrix.
 *
 * A value's score is minus the least lag behind the leader with which a guess that held
 * it was dropped.
 */
soft_digits search_shifts(soft_matrix matrix, int radix, int step);

} // namespace gr::permcode
