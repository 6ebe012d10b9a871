// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/byte_decisions.h"

#include "dsp/noise_weights.h"
#include "link/word_sums.h"
#include "support/bits.h"

#include <gnuradio/permcode/likelihood.h>

#include <algorithm>

namespace gr::permcode {
namespace {

constexpr int cells_per_word = word_size * word_size;
// How far the phase of a word 1, 2 or 3 places away is trusted.
constexpr std::array<float, 3> neighbour_weights = { 0.8F, 0.5F, 0.25F };

std::vector<float> energies_of(span<const sample> cells)
{
    std::vector<float> energies(cells.size());
    std::transform(cells.begin(), cells.end(), energies.begin(),
                   [](sample cell) { return std::norm(cell); });
    return energies;
}

//! What the words around each word say of its phase. Taking both sides alike cancels a
//! small error in frequency.
std::vector<sample> phase_references(const section& part, span<const sample> cells)
{
    std::vector<sample> references(part.words);
    for (int word = 0; word < part.words; ++word) {
        const sample sum =
            best_match(&cells[word * cells_per_word], words_at(part.first_place + word))
                .sum;
        for (int distance = 1; distance <= int(neighbour_weights.size()); ++distance)
            for (const int other : { word - distance, word + distance })
                if (other >= 0 && other < part.words)
                    references[other] += neighbour_weights[distance - 1] * sum;
    }
    return references;
}

} // namespace

std::vector<sample> weighted_by_noise(std::vector<sample> cells, int tones)
{
    if (tones < noise_weights::fewest_tones)
        return cells;
    const std::vector<float> energies = energies_of(cells);
    const matrix_view<float> matrix = { energies.data(), tones,
                                        int(cells.size()) / tones };
    const int runs = std::max(1, matrix.slots / noise_weights::usual_slots);
    noise_weights weights;
    for (int run = 0; run < runs; ++run) {
        const int first = run * matrix.slots / runs;
        const int count = (run + 1) * matrix.slots / runs - first;
        weights.measure(matrix.columns(first, count));
        for (int slot = 0; slot < count; ++slot)
            for (int tone = 0; tone < tones; ++tone)
                cells[std::size_t(first + slot) * tones + tone] *= weights(tone, slot);
    }
    return cells;
}

std::vector<byte_scores>
score_words(const section& part, span<const sample> cells, combining way)
{
    const std::vector<sample> references = way == combining::neighbours
                                               ? phase_references(part, cells)
                                               : std::vector<sample>(part.words);
    std::vector<byte_scores> scores(part.words);
    for (int word = 0; word < part.words; ++word) {
        std::array<float, cells_per_word> real{};
        std::array<float, cells_per_word> imaginary{};
        for (int i = 0; i < cells_per_word; ++i) {
            // Every candidate has eight cells, so each gains the whole reference.
            const sample cell = cells[word * cells_per_word + i] + references[word] / 8.F;
            real[i] =
                way == combining::energies ? std::sqrt(std::norm(cell)) : cell.real();
            imaginary[i] = way == combining::energies ? 0 : cell.imag();
        }
        byte_scores& own = scores[word];
        for (const auto* component : { &real, &imaginary }) {
            const auto sums = words_at(part.first_place + word)
                                  .scores({ component->data(), word_size, word_size });
            for (std::size_t value = 0; value < sums.size(); ++value)
                own[value] += sums[value] * sums[value];
        }
        for (float& score : own)
            score = std::sqrt(score);
    }
    return scores;
}

std::vector<byte_guess> guess_bytes(span<const byte_scores> words)
{
    std::vector<byte_guess> guesses;
    guesses.reserve(words.size());
    for (const byte_scores& scores : words) {
        const best_two found = find_best_two(scores);
        guesses.push_back({ std::uint8_t(found.index), found.best - found.runner_up });
    }
    return guesses;
}

std::vector<byte_guess>
guess_bytes(const code& code, span<const sample> cells, int blocks)
{
    const int tones = code.alphabet_size();
    const std::vector<float> energies = energies_of(cells);
    const std::vector<float> ratios =
        log_likelihood_ratios({ energies.data(), tones, blocks * code.length() });
    const soft_matrix matrix = { ratios.data(), tones, blocks * code.length() };

    const std::size_t size = code.message_bits();
    std::vector<bit> bits(blocks * size);
    std::vector<float> reliabilities(blocks);
    for (int block = 0; block < blocks; ++block)
        reliabilities[block] =
            code.decode_soft(matrix.columns(block * code.length(), code.length()),
                             { &bits[block * size], size })
                .reliability;

    std::vector<byte_guess> guesses(bits.size() / 8);
    for (std::size_t byte = 0; byte < guesses.size(); ++byte)
        guesses[byte] = { std::uint8_t(pack_bits({ &bits[8 * byte], 8 })),
                          *std::min_element(&reliabilities[8 * byte / size],
                                            &reliabilities[(8 * byte + 7) / size] + 1) };
    return guesses;
}

} // namespace gr::permcode
