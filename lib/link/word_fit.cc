// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/word_fit.h"

#include <algorithm>
#include <numeric>

namespace gr::permcode {

word_fit::word_fit(baseband& signal, const section& part, placement start, int reach)
    : d_part(part), d_step(signal.oversampling() / steps_per_symbol),
      d_fits(2 * reach * steps_per_symbol + 1)
{
    const std::size_t slots = part.words * part.word_slots + 2 * reach;
    d_row_length = slots * steps_per_symbol;
    d_magnitudes.resize(d_row_length * part.tones);
    std::vector<float> energies(slots * part.tones);
    for (int phase = 0; phase < steps_per_symbol; ++phase) {
        signal.measure({ start.position + shift_of(phase), start.frequency }, part.tones,
                       span<float>(energies));
        store(energies, phase);
    }
}

void word_fit::store(span<const float> energies, int phase)
{
    const int tones = d_part.tones;
    for (std::size_t slot = 0; slot < energies.size() / tones; ++slot) {
        const auto column = energies.subspan(slot * tones, tones);
        const float scale =
            float(tones) / std::accumulate(column.begin(), column.end(), 1e-30F);
        for (int tone = 0; tone < tones; ++tone)
            d_magnitudes[tone * d_row_length + slot * steps_per_symbol + phase] =
                std::sqrt(column[tone] * scale);
    }
}

//! One cell of a word, at each offset.
const float* word_fit::magnitudes(int tone, int word, int slot) const
{
    return &d_magnitudes[tone * d_row_length +
                         std::size_t(word * d_part.word_slots + slot) * steps_per_symbol];
}

void word_fit::fit_listed(int word)
{
    float* __restrict fits = d_fits.data();
    const int count = offsets();
    const codebook& candidates = words_at(d_part.first_place + word);
    for (int value = 0; value < candidates.size(); ++value) {
        std::array<const float*, word_size> cells{};
        for (int slot = 0; slot < word_size; ++slot)
            cells[slot] = magnitudes(candidates.word(value)[slot], word, slot);
        for (int i = 0; i < count; ++i)
            fits[i] = std::max(fits[i], cells[0][i] + cells[1][i] + cells[2][i] +
                                            cells[3][i] + cells[4][i] + cells[5][i] +
                                            cells[6][i] + cells[7][i]);
    }
}

//! Adds up, for each of `sums` lines of the word's matrix, the largest of its `choices`.
template <typename Cell>
void word_fit::add_maxima(int sums, int choices, Cell cell)
{
    for (int line = 0; line < sums; ++line) {
        d_maxima.assign(d_fits.size(), 0);
        for (int choice = 0; choice < choices; ++choice) {
            const float* values = cell(line, choice);
            for (std::size_t i = 0; i < d_maxima.size(); ++i)
                d_maxima[i] = std::max(d_maxima[i], values[i]);
        }
        for (std::size_t i = 0; i < d_fits.size(); ++i)
            d_fits[i] += d_maxima[i];
    }
}

span<const float> word_fit::at_each_offset(int word)
{
    std::fill(d_fits.begin(), d_fits.end(), 0);
    switch (d_part.structure) {
    case word_structure::listed:
        fit_listed(word);
        break;
    case word_structure::permutation: // a misplaced word lacks some tones
        add_maxima(d_part.tones, d_part.word_slots,
                   [&](int tone, int slot) { return magnitudes(tone, word, slot); });
        break;
    case word_structure::none:
        add_maxima(d_part.word_slots, d_part.tones,
                   [&](int slot, int tone) { return magnitudes(tone, word, slot); });
        break;
    }
    return d_fits;
}

} // namespace gr::permcode
