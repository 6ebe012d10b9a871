// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync_search.h"

#include "dsp/phasor.h"

#include <volk/volk.h>

#include <algorithm>
#include <limits>

namespace gr::permcode {

namespace {
constexpr int slots = sync_scores::slots;
constexpr int timings = sync_scores::timings;
constexpr int frequencies = sync_scores::frequencies;

// Noise seldom spreads a hop's scores this far from one timing to another.
constexpr float spread_of_a_signal = 0.3F;

bool shows_timing(const sync_scores& scores)
{
    return std::any_of(
        scores.contrast.begin(), scores.contrast.end(), [](const auto& row) {
            const auto [low, high] = std::minmax_element(row.begin(), row.end());
            return *high - *low > spread_of_a_signal;
        });
}
} // namespace

sync_search::sync_search(const tone_plan& plan)
    : d_bank(plan), d_shifted(d_bank.samples_for(slots + 1) + 2),
      d_magnitudes(timings * slots * plan.tones), d_floors(plan.tones)
{
}

void sync_search::shift(span<const sample> samples, double offset)
{
    // VOLK may choose its kernel by alignment; the copy makes that always the same.
    std::copy(samples.begin(), samples.end(), d_shifted.begin());
    sample phase = 1;
    volk_32fc_s32fc_x2_rotator_32fc(d_shifted.data(), d_shifted.data(),
                                    sample(phasor(-offset / d_bank.plan().sample_rate)),
                                    &phase, samples.size());
}

void sync_search::measure(span<const sample> samples,
                          double start,
                          double offset,
                          span<sample> cells)
{
    const tone_plan& plan = d_bank.plan();
    const std::size_t count = cells.size() / plan.tones;
    start -= 0.5;
    shift(samples.first(d_bank.samples_for(count, start)), offset);
    d_bank.cells(d_shifted, cells, start);
    for (std::size_t slot = 0; slot < count; ++slot) {
        const auto turn =
            sample(phasor(offset * (start / plan.sample_rate + slot / plan.baud)));
        for (sample& cell : cells.subspan(slot * plan.tones, plan.tones))
            cell *= turn;
    }
}

void sync_search::find_peaks(double start, std::array<slot_peaks, timings>& peaks)
{
    const int tones = d_bank.plan().tones;
    const double step = d_bank.plan().samples_per_symbol() / timings;
    for (int timing = 0; timing < timings; ++timing)
        d_bank.energies(
            d_shifted,
            span<float>(d_magnitudes).subspan(timing * slots * tones, slots * tones),
            start + timing * step - 0.5);
    for (float& cell : d_magnitudes)
        cell = std::sqrt(cell <= std::numeric_limits<float>::max() ? cell : 0);

    // What a tone never falls below is a carrier, which says nothing about the signal.
    std::copy_n(d_magnitudes.begin(), tones, d_floors.begin());
    for (int column = 1; column < timings * slots; ++column)
        for (int k = 0; k < tones; ++k)
            d_floors[k] = std::min(d_floors[k], d_magnitudes[column * tones + k]);

    const float* column = d_magnitudes.data();
    for (slot_peaks& of_timing : peaks)
        for (float& peak : of_timing) {
            peak = 0;
            for (int k = 0; k < tones; ++k)
                peak = std::max(peak, *column++ - d_floors[k]);
        }
}

sync_scores sync_search::score(span<const sample> samples, double start, int middle)
{
    sync_scores::grid<slot_peaks> peaks;
    slot_peaks levels{};
    slot_peaks tops{};
    float steadiest = 0;
    for (int frequency = 0; frequency < frequencies; ++frequency) {
        const int steps = middle + frequency - sync_scores::reach;
        shift(samples.first(samples_per_hop()),
              steps * d_bank.plan().baud / sync_scores::per_baud);
        find_peaks(start, peaks[frequency]);
        steadiest =
            std::max(steadiest, *std::max_element(d_floors.begin(), d_floors.end()));
        for (const slot_peaks& of_timing : peaks[frequency])
            for (int slot = 0; slot < slots; ++slot) {
                levels[slot] += of_timing[slot] / (frequencies * timings);
                tops[slot] = std::max(tops[slot], of_timing[slot]);
            }
    }

    // A slot far louder than most, as under an impulse, gets no greater say than they do.
    slot_peaks ranked = levels;
    std::nth_element(ranked.begin(), ranked.begin() + slots * 3 / 4, ranked.end());
    sync_scores scores{ middle, ranked[slots * 3 / 4] };
    for (int slot = 0; slot < slots; ++slot) {
        if (levels[slot] == 0)
            continue;
        // Nor does one that only some timings reach into, at the edge of a burst.
        const float scale =
            slots * std::max({ levels[slot], scores.level, tops[slot] / 1.6F });
        for (int frequency = 0; frequency < frequencies; ++frequency)
            for (int timing = 0; timing < timings; ++timing)
                scores.contrast[frequency][timing] +=
                    (peaks[frequency][timing][slot] - levels[slot]) / scale;
    }
    // A signal that idles on one tone was taken for a carrier. What is left is noise,
    // which scores best half a tone away, so the path is left to hold its course.
    if (steadiest > scores.level / 2 && !shows_timing(scores))
        scores.contrast = {};
    return scores;
}

} // namespace gr::permcode
