// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync_path.h"

#include "dsp/phasor.h"
#include "support/bits.h"

#include <algorithm>
#include <array>
#include <utility>

namespace gr::permcode {
namespace {

constexpr int half_baud = steps_per_baud / 2;
constexpr int drift_margin = 4; // steps of the grid beyond the search
constexpr int least_reach = 10;
constexpr int hops_remembered = 64;

// In units of rhythm. A hop earns about 0.8 at an Es/N0 of 2 dB, and 8 at 12 dB.
constexpr float upkeep = 0.39F; // of a burst, for each hop; more than noise can earn
constexpr float timing_step_cost = 2.2F;
constexpr float frequency_step_cost = 3.3F;
constexpr float start_cost = 7;
constexpr float certain_profit = 20;
constexpr float loud_rhythm = 6;
constexpr float barred = -1e9F;

// The louder a burst has lately been, the sooner noise shows that it has ended.
constexpr int level_hops = 4;
constexpr float level_decay = 0.95F; // in each hop
float upkeep_at(float level) { return std::max(upkeep, (level - 1.2F) / 3); }
float end_cost_at(float level) { return 12 / std::max(1.F, level / 1.7F); }

const auto turns = [] {
    std::array<sample, sync_path::timings> all;
    for (int timing = 0; timing < sync_path::timings; ++timing)
        all[timing] = sample(phasor(double(timing) / sync_path::timings));
    return all;
}();

float along(sample rhythm, sample turn)
{
    return rhythm.real() * turn.real() + rhythm.imag() * turn.imag();
}

} // namespace

sync_path::sync_path(int search, int kept)
    : d_search(search), d_reach(std::max(search + drift_margin, least_reach)),
      d_stride(2 * d_reach + 5), d_totals(timings * d_stride, barred),
      d_scratch(d_totals), d_starts(2 * d_reach + 1), d_peaks(d_stride)
{
    d_entries.resize(1 << ceil_log2(kept), { 0, std::vector<sample>(2 * d_reach + 1),
                                             std::vector<move>(d_totals.size()) });
}

int sync_path::wanted_middle() const
{
    const int free = std::max(d_search, half_baud);
    return std::clamp(0, d_last_frequency - free, d_last_frequency + free);
}

PERMCODE_ALSO_AVX2 void sync_path::take_steps(entry& hop, int shift, float silence)
{
    const int steps = 2 * d_reach + 1;
    for (int timing = 0; timing < timings; ++timing) {
        const auto before = [&](int later) {
            return &d_totals[state_of((timing + timings - later) % timings, shift)];
        };
        const float *same = before(0), *sooner = before(1), *after = before(-1);
        float* __restrict totals = &d_scratch[state_of(timing, 0)];
        move* __restrict moves = &hop.moves[state_of(timing, 0)];
        const float* starts = d_starts.data();
        for (int step = 0; step < steps; ++step) { // without branches, to be vectorised
            float best = same[step];
            int way = stay;
            const auto consider = [&](float total, move other) {
                way += (other - way) & -int(total > best);
                best = total > best ? total : best;
            };
            consider(sooner[step] - timing_step_cost, later);
            consider(after[step] - timing_step_cost, earlier);
            consider(same[step - 1] - frequency_step_cost, higher);
            consider(same[step + 1] - frequency_step_cost, lower);
            consider(silence + starts[step], start);
            totals[step] = best;
            moves[step] = move(way);
        }
    }
    d_totals.swap(d_scratch);
}

PERMCODE_ALSO_AVX2 void sync_path::earn(const entry& hop, float silence)
{
    const float cost = upkeep_at(d_level);
    for (int timing = 0; timing < timings; ++timing) {
        float* totals = &d_totals[state_of(timing, 0)];
        for (std::size_t step = 0; step < hop.rhythms.size(); ++step)
            totals[step] += along(hop.rhythms[step], turns[timing]) - cost;
    }
    // The best step first, and then its best timing, since that is vectorised.
    std::copy_n(d_totals.begin(), d_stride, d_peaks.begin());
    for (int timing = 1; timing < timings; ++timing)
        for (int step = 0; step < d_stride; ++step)
            d_peaks[step] = std::max(d_peaks[step], d_totals[timing * d_stride + step]);
    d_best = int(std::max_element(d_peaks.begin(), d_peaks.end()) - d_peaks.begin());
    for (int state = d_best; state < int(d_totals.size()); state += d_stride)
        d_best = d_totals[state] > d_totals[d_best] ? state : d_best;
    const float top = std::max(silence, d_totals[d_best]);
    d_silence = silence - top;
    for (float& total : d_totals)
        total = std::max(total - top, barred);
}

void sync_path::price_starts(int middle)
{
    for (int step = 0; step <= 2 * d_reach; ++step) {
        const int frequency = middle + step - d_reach;
        const int jump = std::abs(frequency - d_last_frequency);
        const bool expected =
            std::abs(frequency) <= std::max(d_search, half_baud) || jump <= half_baud;
        // A narrow search has few places to be fooled in, and the middle is likeliest.
        const float cost = d_search > 0 ? start_cost : 1 + 0.5F * float(jump);
        d_starts[step] = expected ? -cost : barred;
    }
}

void sync_path::add(span<const sample> rhythms, int middle, bool is_guess)
{
    const int shift = d_hops > 0 ? middle - entry_at(d_hops - 1).middle : 0;
    entry& hop = entry_at(d_hops++);
    hop.middle = middle;
    hop.is_guess = is_guess;
    std::copy(rhythms.begin(), rhythms.end(), hop.rhythms.begin());

    const float ended = d_totals[d_best] - end_cost_at(d_level);
    hop.before_silence = ended > d_silence ? d_best : silent;
    const float silence = std::max(ended, d_silence);
    if (!is_guess) {
        price_starts(middle);
        take_steps(hop, shift, silence);
    }
    earn(hop, silence);
    retrace();

    const point& now = hop.chosen;
    const std::int64_t since = std::max(now.first, d_hops - 1 - level_hops);
    const auto lately = float(now.strength - at(since).strength) / level_hops;
    d_level = now.is_on ? std::max(lately, d_level * level_decay) : 0;
    if (now.is_certain) {
        d_last_frequency = now.frequency;
        d_last_heard = d_hops;
    } else if (d_search > 0 && d_hops - d_last_heard > hops_remembered) {
        d_last_frequency = 0; // so that the grid covers the whole search again
    }
}

int sync_path::state_before(std::int64_t hop) const
{
    const entry& own = entry_at(hop);
    const move way = own.state == silent ? start : own.way_in();
    if (way == start)
        return own.before_silence;
    const int timing = own.state / d_stride + (way == earlier) - (way == later);
    return (timing + timings) % timings * d_stride + own.state % d_stride + own.middle -
           entry_at(hop - 1).middle + (way == lower) - (way == higher);
}

void sync_path::retrace()
{
    std::int64_t hop = d_hops - 1;
    entry_at(hop).state = d_totals[d_best] > d_silence ? d_best : silent;
    // The oldest hop stays, for the next to build on.
    for (; hop > (oldest() > 0 ? oldest() + 1 : 0); --hop) {
        const int before = state_before(hop);
        if (std::exchange(entry_at(hop - 1).state, before) == before)
            break;
    }
    for (; hop < d_hops; ++hop)
        entry_at(hop).chosen = point_of(hop);
}

sync_path::point sync_path::point_of(std::int64_t hop) const
{
    const entry& own = entry_at(hop);
    if (own.state == silent)
        return {};
    const int timing = own.state / d_stride;
    const int step = own.state - state_of(timing, 0);
    const move way = own.way_in();
    const float earned = along(own.rhythms[step], turns[timing]);
    // The path often runs through a little noise on its way to a strong burst.
    const bool goes_on =
        way != start && at(hop - 1).is_on &&
        (at(hop - 1).is_certain || earned < loud_rhythm ||
         at(hop - 1).strength > earned / 4 * double(hop - at(hop - 1).first));
    point here = goes_on ? at(hop - 1) : point{ true, hop };
    here.frequency = own.middle + step - d_reach;
    here.timing += int(std::remainder(timing - here.timing, timings));
    here.strength += earned;
    here.profit += earned - upkeep - (way != stay && way != start) * timing_step_cost;
    here.is_certain = here.is_certain || here.profit > certain_profit;
    return here;
}

} // namespace gr::permcode
