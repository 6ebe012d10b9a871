// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/baseband.h"

namespace gr::permcode {

/*!
 * Reads a section of listed words that lies roughly along `guide`, following timing and
 * frequency, each on its own, by the phases of the words decided so far. It locks anew
 * after each slip of the guide. Between slips, a steady signal has nearly the same phase
 * in all its cells.
 */
reading
follow_phase(baseband& signal, const section& part, const track& guide, double frequency);

} // namespace gr::permcode
