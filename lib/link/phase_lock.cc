// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/phase_lock.h"

#include "link/word_sums.h"

#include <algorithm>

namespace gr::permcode {
namespace {

constexpr double grid_step = 1.0 / 32; // of a symbol, or a baud; costs at most 0.2 dB
constexpr int timing_reach = 8;
constexpr int frequency_reach = 14;
constexpr int timings = 2 * timing_reach + 1;
constexpr int frequencies = 2 * frequency_reach + 1;

using ramp = std::array<sample, word_size>;

//! Undoes a phase that grows by `steps` of the grid from each tone, or slot, to the next.
const ramp& ramp_of(int steps)
{
    static const auto ramps = [] {
        std::array<ramp, frequencies> all{};
        for (int i = 0; i < frequencies; ++i)
            for (int k = 0; k < word_size; ++k)
                all[i][k] =
                    std::polar(1.0, -2 * M_PI * grid_step * (i - frequency_reach) * k);
        return all;
    }();
    return ramps[steps + frequency_reach];
}

using sync_surface = std::array<std::array<float, timings>, frequencies>;

void add_sync_word(const word_cells& cells,
                   span<const symbol> word,
                   sync_surface& surface)
{
    for (int t = 0; t < timings; ++t) {
        ramp timed{};
        for (int slot = 0; slot < word_size; ++slot)
            timed[slot] = cells[slot * word_size + word[slot]] *
                          ramp_of(t - timing_reach)[word[slot]];
        for (int f = 0; f < frequencies; ++f) {
            const ramp& tuned = ramp_of(f - frequency_reach);
            sample sum = 0;
            for (int slot = 0; slot < word_size; ++slot)
                sum += timed[slot] * tuned[slot];
            surface[f][t] += std::norm(sum);
        }
    }
}

} // namespace

sync_tuning tune_to_sync(baseband& signal, span<const placement> guide)
{
    // The frequency is common to all words, the timing only to those between two slips.
    std::array<float, frequencies> total{};
    sync_surface surface{};
    const double frequency = guide[0].frequency;
    placement start = guide[0];
    float energy = 0;
    for (int place = 0; place < head_words; ++place) {
        if (words_at(place).size() == 1) {
            word_cells cells;
            signal.measure(start, word_size, span<sample>(cells));
            add_sync_word(cells, words_at(place).word(0), surface);
            energy += total_energy(cells);
        }
        start.position += word_size * signal.oversampling();
        const bool last = place + 1 == head_words;
        if (last ||
            is_slip(guide[place], guide[place + 1], word_size, signal.oversampling())) {
            for (int f = 0; f < frequencies; ++f)
                total[f] += *std::max_element(surface[f].begin(), surface[f].end());
            surface = {};
            start.position = guide[last ? place : place + 1].position;
        }
    }
    const auto best = std::max_element(total.begin(), total.end());
    return { frequency + grid_step * double(best - total.begin() - frequency_reach),
             energy > 0 ? *best * word_size / energy : 0 };
}

sync_tuning tune_to_sync(baseband& signal, placement start)
{
    std::array<placement, head_words> guide;
    for (placement& word : guide) {
        word = start;
        start.position += word_size * signal.oversampling();
    }
    return tune_to_sync(signal, guide);
}

double lock_timing(baseband& signal,
                   span<const placement> guide,
                   int first_place,
                   double frequency)
{
    const int words = int(guide.size());
    const int middle = words / 2;
    const auto from_middle = [&](int word) {
        return (word - middle) * word_size * signal.oversampling();
    };
    double position = 0;
    for (int word = 0; word < words; ++word)
        position += (guide[word].position - from_middle(word)) / words;

    std::array<float, timings> total{};
    for (int word = 0; word < words; ++word) {
        word_cells cells;
        signal.measure({ position + from_middle(word), frequency }, word_size,
                       span<sample>(cells));
        for (int t = 0; t < timings; ++t) {
            const ramp& timing = ramp_of(t - timing_reach);
            word_cells timed;
            for (std::size_t cell = 0; cell < cells.size(); ++cell)
                timed[cell] = cells[cell] * timing[cell % word_size];
            total[t] +=
                std::norm(best_match(timed.data(), words_at(first_place + word)).sum);
        }
    }
    const auto late = std::max_element(total.begin(), total.end()) - total.begin();
    return position - grid_step * double(late - timing_reach) * signal.oversampling();
}

} // namespace gr::permcode
