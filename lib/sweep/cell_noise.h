// SPDX-License-Identifier: GPL-3.0-or-later
// The energies of cells in noise of power 1, drawn directly. Every processor uses the
// same random numbers for a cell, and gives the same energy apart from rounding.
#pragma once

#include "support/random.h"

namespace gr::permcode {

//! Cells without a tone: exponential with mean 1, up to 22.
void draw_noise_energies(random_source& random, span<float> energies);

//! Replaces each amplitude by the energy of a tone of that amplitude plus noise.
void draw_tone_energies(random_source& random, span<float> amplitudes);

} // namespace gr::permcode
