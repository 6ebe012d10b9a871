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

// In units of contrast. A strong signal earns about 0.35 a hop, and noise about 0.06.
constexpr float timing_step_cost = 0.06F;
constexpr float frequency_step_cost = 0.08F;
constexpr float jump_cost = 0.35F;
constexpr float off_middle_cost = 0.002F; // per step; settles ties a whole tone apart
constexpr float gain_of_a_signal = 0.14F;

int wrap(int timing) { return (timing + timings) % timings; }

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

float sync_path::best_way_to(point target, int old_middle, point& from) const
{
    float best = -jump_cost;
    from = d_best;
    for (const int frequency_step : { 0, -1, 1 }) {
        const int frequency = target.frequency + frequency_step;
        if (std::abs(frequency - old_middle) > reach)
            continue;
        for (const int timing_step : { 0, -1, 1 }) {
            const int timing = wrap(target.timing + timing_step);
            const float total = d_totals[frequency - old_middle + reach][timing] -
                                frequency_step_cost * float(std::abs(frequency_step)) -
                                timing_step_cost * float(std::abs(timing_step));
            if (total > best) {
                best = total;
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

    sync_scores::grid<float> totals;
    float top = std::numeric_limits<float>::lowest();
    point best;
    for (int row = 0; row < frequencies; ++row)
        for (int timing = 0; timing < timings; ++timing) {
            const point here{ scores.middle + row - reach, timing };
            totals[row][timing] =
                best_way_to(here, old_middle, latest.previous[row][timing]) +
                scores.contrast[row][timing] -
                off_middle_cost * float(std::abs(row - reach));
            if (totals[row][timing] > top) {
                top = totals[row][timing];
                best = here;
            }
        }
    for (int row = 0; row < frequencies; ++row)
        for (int timing = 0; timing < timings; ++timing)
            d_totals[row][timing] = totals[row][timing] - top;
    d_best = best;

    d_gain += (top - d_gain) / 8;
    const int off_middle = best.frequency - d_middle;
    if (d_gain > gain_of_a_signal && top > gain_of_a_signal &&
        std::abs(off_middle) >= reach - 1)
        d_middle += off_middle > 0 ? 1 : -1;
}

bool sync_path::agree(std::int64_t first, std::int64_t second)
{
    const point a = at(first).chosen;
    const point b = at(second).chosen;
    return std::abs(a.frequency - b.frequency) <= 1 && wrap(a.timing - b.timing + 1) <= 2;
}

sync_scores::grid<float> sync_path::pooled_scores(std::int64_t hop)
{
    std::int64_t first = hop;
    std::int64_t last = hop;
    while (first > std::max<std::int64_t>(0, hop - context) && agree(first - 1, hop))
        --first;
    while (last + 1 < d_hops && agree(last + 1, hop))
        ++last;

    const sync_scores& own = at(hop).scores;
    sync_scores::grid<float> pooled{};
    for (std::int64_t other = first; other <= last; ++other) {
        const sync_scores& scores = at(other).scores;
        const float nearness = 1 - float(std::abs(other - hop)) / (context + 2);
        // A quieter hop may hold only noise.
        const float weight = scores.level < own.level ? scores.level / own.level : 1;
        for (int row = 0; row < frequencies; ++row) {
            const int its_row =
                std::clamp(row + own.middle - scores.middle, 0, frequencies - 1);
            for (int timing = 0; timing < timings; ++timing)
                pooled[row][timing] +=
                    nearness * weight * scores.contrast[its_row][timing];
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

    const auto pooled = pooled_scores(hop);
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
    return { (timing + later) / timings,
             (lowest + row + higher) / sync_scores::per_baud };
}

} // namespace gr::permcode
