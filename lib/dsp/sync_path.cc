// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync_path.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::permcode {
namespace {

constexpr int timings = sync_scores::timings;
constexpr int frequencies = sync_scores::frequencies;
constexpr int reach = sync_scores::reach;

// In units of contrast. At an Es/N0 of 11 dB a signal earns about 0.2 a hop; noise earns
// about 0.03, and seldom 0.1.
constexpr float timing_step_cost = 0.06F;
constexpr float frequency_step_cost = 0.07F;
constexpr float jump_cost = 0.35F;
constexpr float barred_cost = 100;
constexpr float off_middle_cost = 0.002F; // per step; settles ties a whole tone apart
constexpr float gain_of_a_hint = 0.08F;
constexpr float gain_of_a_signal = 0.14F;

int wrap(int timing) { return (timing % timings + timings) % timings; }

//! Drift and clock error last, so a step costs less where the path has been heading.
float surprise(int step, float trend)
{
    const auto size = float(std::abs(step));
    const float expected = std::max(0.0F, step > 0 ? trend : -trend);
    return std::max(size / 4, size - 2.5F * expected);
}

float updated(float trend, int step) { return trend + (float(step) - trend) / 4; }

//! Where the top lies, from -0.5 to 0.5, of a parabola through three scores.
double round_top(double before, double top, double after)
{
    const double curvature = 2 * top - before - after;
    return curvature > 0 ? std::clamp((after - before) / (2 * curvature), -0.5, 0.5) : 0;
}

//! The same for a triangle, which is how the score falls off with timing.
double sharp_top(double before, double top, double after)
{
    const double slope = top - std::min(before, after);
    return slope > 0 ? std::clamp((after - before) / (2 * slope), -0.5, 0.5) : 0;
}

} // namespace

sync_path::survivor
sync_path::best_way_to(point target, int old_middle, point& from) const
{
    const bool in_reach = std::abs(target.frequency - d_home) <= reach;
    survivor best{ in_reach ? -jump_cost : -barred_cost };
    from = d_best;
    for (const int frequency_step : { 0, -1, 1 }) {
        const int frequency = target.frequency - frequency_step;
        if (std::abs(frequency - old_middle) > reach)
            continue;
        for (const int timing_step : { 0, -1, 1, -2, 2 }) {
            const int timing = wrap(target.timing - timing_step);
            const survivor& path = d_survivors[frequency - old_middle + reach][timing];
            const float total =
                path.total -
                frequency_step_cost * surprise(frequency_step, path.trend.frequency) -
                timing_step_cost * surprise(timing_step, path.trend.timing);
            if (total > best.total) {
                best = { total,
                         { updated(path.trend.frequency, frequency_step),
                           updated(path.trend.timing, timing_step) } };
                from = { frequency, timing };
            }
        }
    }
    return best;
}

void sync_path::add(const sync_scores& scores)
{
    const int old_middle = d_hops > 0 ? at(d_hops - 1).scores.middle : scores.middle;
    entry& latest = at(d_hops++);
    latest.scores = scores;

    sync_scores::grid<survivor> survivors;
    float top = std::numeric_limits<float>::lowest();
    point best;
    for (int row = 0; row < frequencies; ++row)
        for (int timing = 0; timing < timings; ++timing) {
            const point here{ scores.middle + row - reach, timing };
            survivor& path = survivors[row][timing];
            path = best_way_to(here, old_middle, latest.previous[row][timing]);
            path.total += scores.contrast[row][timing] -
                          off_middle_cost * float(std::abs(row - reach));
            if (path.total > top) {
                top = path.total;
                best = here;
            }
        }
    d_survivors = survivors;
    for (auto& row : d_survivors)
        for (survivor& path : row)
            path.total -= top;
    d_best = best;
    move_grid(top);
}

// The grid follows at once, or a drifting signal would be taken for its neighbour a whole
// tone away. As noise may have led it, it goes back unless the signal lasts.
void sync_path::move_grid(float gain)
{
    d_gain += (gain - d_gain) / 8;
    if (gain <= gain_of_a_hint)
        d_middle += std::clamp(d_home - d_middle, -1, 1);
    else if (std::abs(d_best.frequency - d_middle) >= reach - 1)
        d_middle += std::clamp(d_best.frequency - d_middle, -1, 1);
    if (std::min(gain, d_gain) > gain_of_a_signal)
        d_home = d_middle;
}

sync_path::point sync_path::step_after(std::int64_t hop)
{
    const point from = at(hop).chosen;
    const point to = at(hop + 1).chosen;
    return { to.frequency - from.frequency,
             wrap(to.timing - from.timing + timings / 2) - timings / 2 };
}

sync_path::stretch sync_path::stretch_around(std::int64_t hop)
{
    point moved;
    const auto joins = [&](point step) {
        if (std::abs(step.frequency) > 1 || std::abs(step.timing) > 2)
            return false;
        moved = { moved.frequency + step.frequency, moved.timing + step.timing };
        return true;
    };
    std::int64_t first = hop;
    std::int64_t last = hop;
    while (first > std::max<std::int64_t>(0, hop - context) &&
           joins(step_after(first - 1)))
        --first;
    while (last + 1 < d_hops && joins(step_after(last)))
        ++last;
    // One step may only mean that the signal lies between two lines of the grid.
    const auto slope = [&](int steps) {
        return std::abs(steps) > 1 ? float(steps) / float(last - first) : 0;
    };
    return { first, last, { slope(moved.frequency), slope(moved.timing) } };
}

sync_scores::grid<float> sync_path::pooled_scores(std::int64_t hop, const stretch& around)
{
    const auto [first, last, slope] = around;
    const entry& own = at(hop);
    sync_scores::grid<float> pooled{};
    for (std::int64_t other = first; other <= last; ++other) {
        const auto& [scores, previous, chosen] = at(other);
        const auto hops = float(other - hop);
        const int higher = int(std::lround(slope.frequency * hops));
        const int later = int(std::lround(slope.timing * hops));
        if (std::abs(chosen.frequency - own.chosen.frequency - higher) > 1 ||
            wrap(chosen.timing - own.chosen.timing - later + 1) > 2)
            continue;
        // A quieter hop may hold only noise.
        const float loudness =
            scores.level < own.scores.level ? scores.level / own.scores.level : 1;
        const float weight = loudness * (1 - std::abs(hops) / (context + 2));
        for (int row = 0; row < frequencies; ++row) {
            const int its_row = std::clamp(
                row + higher + own.scores.middle - scores.middle, 0, frequencies - 1);
            for (int timing = 0; timing < timings; ++timing)
                pooled[row][timing] +=
                    weight * scores.contrast[its_row][wrap(timing + later)];
        }
    }
    return pooled;
}

sync_path::estimate sync_path::decide(std::int64_t hop)
{
    point traced = d_best;
    for (std::int64_t later = d_hops - 1; later >= hop; --later) {
        entry& step = at(later);
        step.chosen = traced;
        traced =
            step.previous[traced.frequency - step.scores.middle + reach][traced.timing];
    }

    // The path may have a slope that the signal has not, from noise beside a burst.
    const auto [first, last, slope] = stretch_around(hop);
    peak best = peak_of(hop, pooled_scores(hop, { first, last, {} }));
    for (const slopes trial :
         { slopes{ slope.frequency, 0 }, { 0, slope.timing }, slope }) {
        if (trial.frequency == 0 && trial.timing == 0)
            continue;
        const peak next = peak_of(hop, pooled_scores(hop, { first, last, trial }));
        if (next.score > best.score)
            best = next;
    }
    return best.place;
}

sync_path::peak sync_path::peak_of(std::int64_t hop,
                                   const sync_scores::grid<float>& pooled)
{
    const auto score = [&](int row, int timing) {
        return pooled[std::clamp(row, 0, frequencies - 1)][wrap(timing)];
    };
    const int lowest = at(hop).scores.middle - reach;
    const point chosen = at(hop).chosen;
    int row = chosen.frequency - lowest;
    int timing = chosen.timing;
    for (int r = chosen.frequency - lowest - 1; r <= chosen.frequency - lowest + 1; ++r)
        for (int t = chosen.timing - 1; t <= chosen.timing + 1; ++t)
            if (r >= 0 && r < frequencies && score(r, t) > score(row, timing)) {
                row = r;
                timing = wrap(t);
            }

    const float top = score(row, timing);
    const double later = sharp_top(score(row, timing - 1), top, score(row, timing + 1));
    const bool at_edge = row == 0 || row == frequencies - 1;
    const double higher =
        at_edge ? 0 : round_top(score(row - 1, timing), top, score(row + 1, timing));
    return { top,
             { (timing + later) / timings,
               (lowest + row + higher) / sync_scores::per_baud } };
}

} // namespace gr::permcode
