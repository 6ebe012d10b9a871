// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/tracker.h"

namespace gr::permcode {
namespace {

// In hops.
constexpr int shortest_wait = narrowest_fit + 1;
constexpr int longest_wait_for_timing = 192;
constexpr int longest_wait_for_rows = 512;
constexpr int leap_hops = 4;   // on a fixed grid, so that old faults leave no trace
constexpr int filter_lag = 16; // at the most

constexpr float leaping_level = 3.5F;

//! In words that sweep over the tones, a delay looks like a change of frequency. Their
//! rhythm turns from step to step, and only many hops together can tell the two apart.
bool is_sweep(span<const sample> rhythms, int step)
{
    return step < 1 || step + 1 >= int(rhythms.size()) ||
           std::abs(((rhythms[step + 1] - rhythms[step - 1]) / rhythms[step]).imag()) >
               0.4F;
}

} // namespace

tracker::tracker(int tones, double spacing, double max_offset, double most_slots)
    : d_spacing(spacing), d_searches_rows(max_offset >= spacing / 2),
      d_path(int(std::ceil(max_offset * steps_per_baud)),
             (max_offset > 0 ? longest_wait_for_timing : shortest_wait) + 2 * widest_fit),
      d_meter(tones, spacing, d_path.reach(), max_offset == 0),
      d_longest_wait(int(
          std::clamp<double>(most_slots / hop_slots,
                             shortest_wait,
                             max_offset > 0 ? longest_wait_for_rows : shortest_wait))),
      d_cleaner(samples_per_slot(), tones, hop_slots + 1),
      d_rows(tones, d_meter.bins_apart(), int(d_path.reach() / spacing / steps_per_baud)),
      d_hops(d_longest_wait + filter_lag)
{
}

double tracker::begin_hop()
{
    const int before = d_begun > 0 ? hop_at(d_begun - 1).middle : 0;
    const int middle = std::clamp(d_path.wanted_middle(), before - 1, before + 1);
    hop_at(d_begun++) = { middle };
    return double(middle) / steps_per_baud;
}

void tracker::push(span<const sample> samples, bool last)
{
    d_samples.append(samples);
    while (d_path.hops() < d_begun) {
        const std::int64_t next = d_path.hops();
        const bool leaps = !last && may_leap();
        const std::int64_t end_slot = (next + (leaps ? leap_hops : 1)) * hop_slots + 1;
        if (!last && d_samples.end() < end_slot * samples_per_slot() + d_cleaner.margin())
            return;
        if (leaps)
            leap();
        else
            judge(rhythms_of(next));
    }
    while (last && d_fitted < d_begun)
        fit_hop();
    if (last)
        place_rows();
}

// Carriers and impulses go first. The cells are measured elsewhere, with those left in.
span<const sample> tracker::rhythms_of(std::int64_t hop)
{
    return d_meter.measure(
        d_cleaner.clean(d_samples, hop * hop_slots * samples_per_slot()),
        (hop + hop / leap_hops) % 2 == 1);
}

void tracker::judge(span<const sample> rhythms, bool is_guess)
{
    d_path.add(rhythms, hop_at(d_path.hops()).middle, is_guess);
    while (can_fit())
        fit_hop();
    if (d_path.hops() - d_placed >= d_longest_wait)
        place_rows();
}

bool tracker::may_leap() const
{
    return d_searches_rows && d_path.hops() % leap_hops == 0 &&
           d_path.level() > leaping_level && d_path.at(d_path.hops() - 1).is_certain;
}

// If a later hop is much like the latest, those between need not be measured.
void tracker::leap()
{
    const std::int64_t latest = d_path.hops() - 1, landing = latest + leap_hops;
    const auto before = d_path.rhythms(latest), after = rhythms_of(landing);
    d_between.assign(before.begin(), before.end());
    d_landing.assign(after.begin(), after.end()); // judging uses the meter too
    const int middle = hop_at(latest).middle;
    const int step = d_path.at(latest).frequency - middle + d_path.reach();
    bool is_grid_still = true;
    for (std::int64_t hop = latest + 1; hop <= landing; ++hop)
        is_grid_still = is_grid_still && hop_at(hop).middle == middle;
    // The data sways a rhythm's size far more than its angle.
    const sample change = after[step] / before[step];
    const bool is_alike = is_grid_still && change.real() > 0.5F && change.real() < 2 &&
                          std::abs(change.imag()) < 0.3F * change.real() &&
                          !is_sweep(before, step) && !is_sweep(after, step);

    for (std::int64_t hop = latest + 1; hop < landing; ++hop) {
        for (std::size_t i = 0; i < d_between.size(); ++i)
            d_between[i] += (d_landing[i] - d_between[i]) / float(landing - hop + 1);
        judge(is_alike ? d_between : rhythms_of(hop), is_alike);
    }
    judge(d_landing);
}

bool tracker::can_fit() const
{
    const std::int64_t wait = d_path.hops() - d_fitted;
    return wait >= std::min(d_longest_wait, longest_wait_for_timing) ||
           (wait >= shortest_wait && is_settled(d_path, d_fitted));
}

void tracker::fit_hop()
{
    const std::int64_t hop = d_fitted;
    if (d_path.is_guess(hop) && d_last_fit)
        d_last_fit->advance();
    else
        d_last_fit = fit_sync(d_path, hop);
    auto& found = hop_at(hop).found = d_last_fit;
    const std::int64_t burst =
        found && d_searches_rows ? found->burst : sync_fit::no_burst;
    // The path may waver between whole tones. Only a new burst changes the rows.
    if (d_burst == sync_fit::no_burst || burst == sync_fit::no_burst ||
        (burst != d_burst && burst >= hop - 2)) {
        place_rows();
        d_rows.restart();
        d_knows_rows = false;
        d_row_origin = double(hop_at(hop).middle) / steps_per_baud;
    }
    d_burst = burst;
    ++d_fitted;
    if (burst != sync_fit::no_burst) {
        d_row_origin += std::remainder(found->frequency - d_row_origin, d_spacing);
        found->frequency = d_row_origin;
        if (d_path.at(hop).is_on && !d_knows_rows)
            look_at_rows(hop, *found);
    }
    if (burst == sync_fit::no_burst || d_knows_rows)
        place_rows();
    d_samples.forget_before(d_fitted * hop_slots * samples_per_slot() -
                            d_cleaner.margin());
}

void tracker::look_at_rows(std::int64_t hop, const sync_fit& found)
{
    const int period = samples_per_slot();
    const double start =
        double(hop * hop_slots) + found.timing - std::floor(found.timing);
    const double shift = found.frequency - double(hop_at(hop).middle) / steps_per_baud;
    const span<sample> samples = d_cleaner.clean(d_samples, std::llround(start * period));
    rotate(samples, samples.data(), 0, -shift / period);
    d_meter.measure(samples, false);
    d_rows.add(d_meter.first_moments());
    // A burst may begin with noise, in which some rows can stand out by chance.
    d_knows_rows = d_rows.is_sure() && d_path.at(hop).is_certain;
}

void tracker::place_rows()
{
    for (; d_placed < d_fitted; ++d_placed)
        if (auto& found = hop_at(d_placed).found)
            found->frequency += d_rows.shift() * d_spacing;
}

} // namespace gr::permcode
