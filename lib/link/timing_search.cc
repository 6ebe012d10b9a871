// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/timing_search.h"

#include "link/word_fit.h"

#include <algorithm>

namespace gr::permcode {
namespace {

constexpr int window_words = 64;
constexpr int lookahead_words = 8; // a slip shows only in the words after it
constexpr int words_per_tuning = 16;
constexpr double largest_clock_error = 0.002;

// In the units of word_fit, where the right place is worth 2 or 3 more than a wrong one.
constexpr float creep_cost = 0.6F;
constexpr float symbol_slip_cost = 3;
constexpr float gap_cost = 4.5F;

//! The best path through the offsets, from the middle one, a word at a time.
class offset_trellis
{
public:
    offset_trellis(int offsets, slips kind) : d_kind(kind), d_scores(offsets, -1e30F)
    {
        d_scores[offsets / 2] = 0;
    }

    void add_word(span<const float> fits)
    {
        const int offsets = int(d_scores.size());
        const int leader = best_offset();
        d_before = d_scores;
        for (int offset = 0; offset < offsets; ++offset) {
            int origin = offset;
            float& score = d_scores[offset];
            const auto consider = [&](int from, float cost) {
                if (from >= 0 && from < offsets && d_before[from] - cost > score) {
                    score = d_before[from] - cost;
                    origin = from;
                }
            };
            consider(offset - 1, creep_cost);
            consider(offset + 1, creep_cost);
            if (d_kind == slips::expected) {
                consider(offset - word_fit::steps_per_symbol, symbol_slip_cost);
                consider(offset + word_fit::steps_per_symbol, symbol_slip_cost);
                consider(leader, gap_cost);
            }
            score += fits[offset];
            d_origins.push_back(origin);
        }
    }

    std::vector<int> best_path() const
    {
        std::vector<int> path(d_origins.size() / d_scores.size());
        int offset = best_offset();
        for (std::size_t word = path.size(); word-- > 0;) {
            path[word] = offset;
            offset = d_origins[word * d_scores.size() + offset];
        }
        return path;
    }

private:
    int best_offset() const
    {
        return int(std::max_element(d_scores.begin(), d_scores.end()) - d_scores.begin());
    }

    slips d_kind;
    std::vector<float> d_scores;
    std::vector<float> d_before;
    std::vector<int> d_origins;
};

track search_window(baseband& signal, const section& window, placement start, slips kind)
{
    const double clock_reach = 1 + largest_clock_error * window.words * window.word_slots;
    const int reach = kind == slips::expected ? slip_reach : int(std::ceil(clock_reach));
    word_fit fit(signal, window, start, reach);
    offset_trellis trellis(fit.offsets(), kind);
    for (int word = 0; word < window.words; ++word)
        trellis.add_word(fit.at_each_offset(word));

    track words = steady_track(window, start, signal.oversampling());
    const std::vector<int> path = trellis.best_path();
    for (int word = 0; word < window.words; ++word)
        words[word].position += fit.shift_of(path[word]);
    return words;
}

//! Moves `frequency` towards where the strongest tones of these words are strongest.
double tuned(baseband& signal,
             const section& part,
             span<const placement> words,
             double frequency)
{
    constexpr double probe = 0.2; // bauds
    std::vector<float> energies(part.word_cells());
    const auto strength_at = [&](double tried) {
        double sum = 0;
        for (const placement& word : words) {
            signal.measure({ word.position, tried }, part.tones, span<float>(energies));
            for (auto slot = energies.begin(); slot != energies.end(); slot += part.tones)
                sum += *std::max_element(slot, slot + part.tones);
        }
        return sum;
    };
    const double below = strength_at(frequency - probe);
    const double above = strength_at(frequency + probe);
    const double curvature = 2 * strength_at(frequency) - below - above;
    if (!(curvature > 0)) // no peak: a fade, or silence
        return frequency;
    return frequency + probe * std::clamp((above - below) / (2 * curvature), -1.0, 1.0);
}

} // namespace

track steady_track(const section& part, placement start, int oversampling)
{
    track words(part.words, start);
    for (int word = 0; word < part.words; ++word)
        words[word].position += double(word) * part.word_slots * oversampling;
    return words;
}

track search_timing(baseband& signal, const section& part, placement start, slips kind)
{
    track words;
    for (int first = 0; first < part.words; first += window_words) {
        section window = part;
        window.first_place += first;
        window.words = std::min(window_words + lookahead_words, part.words - first);
        track found = search_window(signal, window, start, kind);
        found.resize(std::min(window_words, window.words));

        for (std::size_t word = 0; word < found.size(); ++word) {
            const std::size_t run =
                std::min<std::size_t>(words_per_tuning, found.size() - word);
            if (word % words_per_tuning == 0 && 2 * run > words_per_tuning)
                start.frequency =
                    tuned(signal, part, { &found[word], run }, start.frequency);
            words.push_back({ found[word].position, start.frequency });
        }
        start.position = words.back().position + part.word_slots * signal.oversampling();
    }
    return words;
}

reading read_along(baseband& signal, const section& part, const track& words)
{
    const std::size_t size = part.word_cells();
    reading result = { words, std::vector<sample>(words.size() * size) };
    for (std::size_t word = 0; word < words.size(); ++word)
        signal.measure(words[word], part.tones,
                       span<sample>(&result.cells[word * size], size));
    return result;
}

} // namespace gr::permcode
