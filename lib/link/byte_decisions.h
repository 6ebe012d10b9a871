// SPDX-License-Identifier: GPL-3.0-or-later
// From measured cells to what each byte probably was.
#pragma once

#include "link/outer_decoder.h"
#include "link/section.h"

namespace gr::permcode {

//! The cells, with those of noisy rows and columns turned down.
std::vector<sample> weighted_by_noise(std::vector<sample> cells, int tones);

enum class combining {
    words,      //!< with phases, within each word: the channel is steady for a word
    neighbours, //!< and with the phase of the words around it: it is steady for several
    energies    //!< without phases
};

//! For each listed word, how well each candidate matches. Only the first score of a
//! synchronisation word is meaningful.
std::vector<byte_scores>
score_words(const section& part, span<const sample> cells, combining way);

std::vector<byte_guess> guess_bytes(span<const byte_scores> words);

//! Decodes `blocks` blocks of any code from their energies, and regroups the bits.
std::vector<byte_guess>
guess_bytes(const code& code, span<const sample> cells, int blocks);

} // namespace gr::permcode
