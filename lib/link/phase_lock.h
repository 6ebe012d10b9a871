// SPDX-License-Identifier: GPL-3.0-or-later
// Finds timing and frequency finely enough to add a word's cells with their phases.
//
// An error in timing turns the phase from tone to tone, and an error in frequency from
// slot to slot, long before either changes a cell's energy. So these searches measure
// each word once, and try the errors as ramps of phase.
#pragma once

#include "link/baseband.h"

namespace gr::permcode {

struct sync_tuning {
    double frequency;
    //! The energy of the synchronisation words' sums over that of sums of other cells.
    //! About 3 for the best of noise, and 10 for the weakest frames that decode.
    float strength;
};

//! Tunes to the synchronisation words of a head that lies roughly along `guide`.
sync_tuning tune_to_sync(baseband& signal, span<const placement> guide);
//! The same for a head without slips. Noise gets this far, so it allocates nothing.
sync_tuning tune_to_sync(baseband& signal, placement start);

//! The exact position of the word in the middle of a run of listed words, which lie
//! roughly along `guide` with no slip among them.
double lock_timing(baseband& signal,
                   span<const placement> guide,
                   int first_place,
                   double frequency);

} // namespace gr::permcode
