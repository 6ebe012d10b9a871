// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/phase_tracker.h"

#include "link/phase_lock.h"
#include "link/word_sums.h"

#include <algorithm>

namespace gr::permcode {
namespace {

constexpr int words_to_lock = 14;

//! A Kalman filter for a quantity that drifts at a nearly steady rate from word to word.
class drifting_value
{
public:
    //! Standard deviations: at the start, and of the change from one word to the next.
    struct uncertainty {
        double value, rate, value_step, rate_step;
    };

    drifting_value(double value, const uncertainty& sigma)
        : d_value(value), d_sigma(sigma)
    {
        doubt_value();
        d_rate_variance = sigma.rate * sigma.rate;
    }

    double value() const { return d_value; }

    void move_to(double value)
    {
        d_value = value;
        doubt_value();
    }

    //! One word forwards (1) or backwards (-1).
    void advance(int direction)
    {
        d_value += direction * d_rate;
        d_variance += 2 * direction * d_covariance + d_rate_variance +
                      d_sigma.value_step * d_sigma.value_step;
        d_covariance += direction * d_rate_variance;
        d_rate_variance += d_sigma.rate_step * d_sigma.rate_step;
    }

    //! `precision` is one over the variance of the measured `error`, and may be 0.
    void correct(double error, double precision)
    {
        const double scale = precision / (1 + precision * d_variance);
        d_value += scale * d_variance * error;
        d_rate += scale * d_covariance * error;
        d_rate_variance -= scale * d_covariance * d_covariance;
        d_covariance -= scale * d_variance * d_covariance;
        d_variance -= scale * d_variance * d_variance;
    }

private:
    void doubt_value()
    {
        d_variance = d_sigma.value * d_sigma.value;
        d_covariance = 0;
    }

    double d_value;
    uncertainty d_sigma;
    double d_rate = 0;
    double d_variance = 0;
    double d_covariance = 0;
    double d_rate_variance = 0;
};

// In symbols. A clock error of 1000 ppm is 0.008 per word.
constexpr drifting_value::uncertainty timing_uncertainty = { 0.015, 0.006, 0.0006,
                                                             0.00005 };
// In bauds. A drift of 1 Hz/s at 100 baud is 0.0008 per word.
constexpr drifting_value::uncertainty frequency_uncertainty = { 0.015, 0.0012, 0.0008,
                                                                0.0001 };

struct phase_slopes {
    double per_tone = 0; //!< in cycles
    double per_slot = 0;
    double precision = 0;
};

phase_slopes measure_slopes(const sample* cells, const codebook& candidates)
{
    constexpr double middle = (word_size - 1) / 2.0;
    constexpr double spread = word_size * (word_size * word_size - 1) / 12.0;
    // The best of 256 sums of noise alone reaches about this, and says nothing.
    constexpr double chance_snr = 5;
    // Past this, errors come from the signal's distortion rather than from noise.
    constexpr double highest_snr = 60;

    const word_match match = best_match(cells, candidates);
    const double energy = std::norm(match.sum);
    if (!(energy > 0))
        return {};
    phase_slopes slopes;
    for (int slot = 0; slot < word_size; ++slot) {
        const int tone = match.word[slot];
        const double cycles =
            (cells[slot * word_size + tone] * std::conj(match.sum)).imag() * word_size /
            (2 * M_PI * energy);
        slopes.per_tone += cycles * (tone - middle) / spread;
        slopes.per_slot += cycles * (slot - middle) / spread;
    }
    constexpr int count = word_size * word_size;
    const double signal = energy / word_size;
    const double noise = (total_energy({ cells, count }) - signal) / (count - 1);
    const double snr = signal / std::max(noise, signal / highest_snr) - chance_snr;
    slopes.precision = 8 * M_PI * M_PI * spread * std::max(snr, 0.0) / word_size;
    return slopes;
}

class tracker
{
public:
    tracker(baseband& signal, const section& part, double frequency)
        : d_signal(signal), d_part(part), d_frequency(frequency, frequency_uncertainty)
    {
        d_reading.words.resize(part.words);
        d_reading.cells.resize(std::size_t(part.words) * part.word_cells());
    }

    //! Reads words that have no slip among them.
    void read_run(span<const placement> guide, int first)
    {
        const auto early =
            guide.first(std::min<std::size_t>(guide.size(), words_to_lock));
        const int middle = first + int(early.size()) / 2;
        const double position =
            lock_timing(d_signal, early, d_part.first_place + first, d_frequency.value());
        d_timing.move_to(position / d_signal.oversampling() - middle * word_size);

        // The lock holds for the middle of the early words; track back to the first.
        for (int word = middle; word > first; --word)
            read_word(word, -1);
        for (int word = first; word < first + int(guide.size()); ++word)
            read_word(word, 1);
    }

    reading result() &&
    {
        remove_carrier_phase();
        return std::move(d_reading);
    }

private:
    span<sample> cells_of(int word)
    {
        return span<sample>(d_reading.cells)
            .subspan(std::size_t(word) * d_part.word_cells(), d_part.word_cells());
    }

    void read_word(int word, int direction)
    {
        const placement start = { (d_timing.value() + word * word_size) *
                                      d_signal.oversampling(),
                                  d_frequency.value() };
        d_reading.words[word] = start;
        d_signal.measure(start, word_size, cells_of(word));
        const phase_slopes slopes =
            measure_slopes(cells_of(word).data(), words_at(d_part.first_place + word));
        d_timing.correct(-slopes.per_tone, slopes.precision);
        d_frequency.correct(slopes.per_slot, slopes.precision);
        d_timing.advance(direction);
        d_frequency.advance(direction);
    }

    void remove_carrier_phase()
    {
        double cycles = 0;
        for (int word = 1; word < d_part.words; ++word) {
            const placement& before = d_reading.words[word - 1];
            const placement& now = d_reading.words[word];
            cycles += (before.frequency + now.frequency) / 2 *
                      (now.position - before.position) / d_signal.oversampling();
            const sample back(std::polar(1.0, -2 * M_PI * cycles));
            for (sample& cell : cells_of(word))
                cell *= back;
        }
    }

    baseband& d_signal;
    section d_part;
    drifting_value d_timing{ 0, timing_uncertainty }; //!< less the words' nominal length
    drifting_value d_frequency;
    reading d_reading;
};

} // namespace

reading
follow_phase(baseband& signal, const section& part, const track& guide, double frequency)
{
    tracker follower(signal, part, frequency);
    int first = 0;
    for (int next = 1; next <= part.words; ++next) {
        if (next == part.words ||
            is_slip(guide[next - 1], guide[next], word_size, signal.oversampling())) {
            follower.read_run({ &guide[first], std::size_t(next - first) }, first);
            first = next;
        }
    }
    return std::move(follower).result();
}

} // namespace gr::permcode
