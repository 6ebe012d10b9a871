// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/spec.h"

#include <gnuradio/permcode/digit_map.h>

namespace gr::permcode {

/*!
 * \brief A binary convolutional code on one shift register.
 *
 * At each step the register holds the input above the state. Each generator selects bits
 * of it whose parity is an output; then the input is shifted down into the state.
 */
struct convolutional {
    //! Reads the keys k, K and generators.
    static convolutional read(spec_reader& spec, int outputs);

    int states() const { return 1 << memory; }
    int registers() const { return states() << inputs; }
    int contents(int state, int input) const { return input << memory | state; }
    std::vector<digit> output(int contents) const;

    //! A bound on the distance between paths after a map that adds 1 to each distance.
    int mapped_free_distance() const;

    int inputs = 0; //!< bits in a step
    int memory = 0; //!< bits in the state
    std::vector<int> generators;
};

} // namespace gr::permcode
