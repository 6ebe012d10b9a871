// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync_fit.h"

#include "dsp/phasor.h"

namespace gr::permcode {
namespace {

constexpr int hops_to_find_weakest = 64;
constexpr double least_profit = 5; // of a burst that is worth trying
constexpr int most_rounds = 4;
constexpr double wanted_information = 100;

struct line {
    double value = 0; //!< at the hop that is wanted
    double slope = 0; //!< per hop
    double at(double hops) const { return value + slope * hops; }
};

//! Weighted least squares, with a slight pull towards no slope.
class line_sums
{
public:
    //! The point's height is `weighted_height` / `weight`.
    void add(double x, double weight, double weighted_height)
    {
        d_1 += weight;
        d_x += weight * x;
        d_xx += weight * x * x;
        d_y += weighted_height;
        d_xy += weighted_height * x;
    }

    line best() const
    {
        const double xx = d_xx + d_1;
        const double determinant = d_1 * xx - d_x * d_x;
        if (d_1 <= 0 || determinant <= 0)
            return {};
        return { (xx * d_y - d_x * d_xy) / determinant,
                 (d_1 * d_xy - d_x * d_y) / determinant };
    }

private:
    double d_1 = 0, d_x = 0, d_xx = 0, d_y = 0, d_xy = 0;
};

//! The hops of one burst, as far as the path still has them.
struct burst {
    std::int64_t first;
    std::int64_t last;
};

burst burst_around(const sync_path& path, std::int64_t hop)
{
    const std::int64_t first = path.at(hop).first;
    std::int64_t last = hop;
    while (last + 1 < path.hops() && path.at(last + 1).is_on &&
           path.at(last + 1).first == first)
        ++last;
    return { std::max(first, path.oldest()), last };
}

//! `reach` hops to each side of `hop`. At an end of the burst, the other side makes up.
burst around(burst hops, std::int64_t hop, int reach)
{
    const std::int64_t first =
        std::max(hops.first, std::min(hop - reach, hops.last - 2 * reach));
    return { first, std::min(hops.last, first + 2 * reach) };
}

//! The reach that brings the timing within about 1/60 of a slot.
int fit_reach(const sync_path& path, burst hops, std::int64_t hop)
{
    int reach = narrowest_fit;
    for (; reach < widest_fit; ++reach) {
        const auto [first, last] = around(hops, hop, reach);
        const double mean = (path.at(last).strength - path.at(first).strength) /
                            double(std::max<std::int64_t>(1, last - first));
        if (mean * std::abs(mean) * reach >= wanted_information)
            break;
    }
    return reach;
}

//! The nearest hop of a burst. One that noise may have made has to be next to `hop`.
std::optional<std::int64_t> nearest_on(const sync_path& path, std::int64_t hop)
{
    std::optional<std::int64_t> doubtful;
    for (int distance = 0; distance <= widest_fit / 2; ++distance)
        for (const std::int64_t other : { hop + distance, hop - distance }) {
            if (other < path.oldest() || other >= path.hops() || !path.at(other).is_on)
                continue;
            const sync_path::point& end = path.at(burst_around(path, other).last);
            if (end.is_certain)
                return distance > 1 && doubtful ? doubtful : other;
            if (distance <= 1 && !doubtful && end.profit > least_profit)
                doubtful = other;
        }
    return doubtful;
}

//! Straight lines through the hops from `first` to `last`, about the hop `anchor`.
class line_fit
{
public:
    line_fit(const sync_path& path, std::int64_t anchor, burst hops)
        : d_path(path), d_anchor(anchor), d_first(int(hops.first - anchor)),
          d_last(int(hops.last - anchor))
    {
        line_sums timings, frequencies;
        const std::int64_t whole_slots = path.at(anchor).timing / sync_path::timings;
        for (int x = d_first; x <= d_last; ++x) {
            const sync_path::point& rough = path.at(anchor + x);
            timings.add(x, 1,
                        double(rough.timing - whole_slots * sync_path::timings) /
                            sync_path::timings);
            frequencies.add(x, 1, rough.frequency);
        }
        timing = timings.best();
        frequency = frequencies.best();
        if (d_last - d_first > 4 * narrowest_fit)
            try_other_slopes();
        for (int round = 0; round < most_rounds && improve(); ++round) {
        }
    }

    line timing;    //!< slots
    line frequency; //!< steps

private:
    //! Calls `visit` with each hop, its weight, and a factor that undoes `along` there.
    template <typename Visit>
    void for_each_hop(line along, Visit visit) const
    {
        const double width = std::max(-d_first, d_last) + 1;
        std::complex<double> turn = phasor(-along.at(d_first));
        const std::complex<double> step = phasor(-along.slope);
        for (int x = d_first; x <= d_last; ++x, turn *= step)
            visit(x, sample(turn * (1 - x * x / (width * width))));
    }

    sample rhythm(int x, int side = 0) const
    {
        return d_path.rhythm(d_anchor + x, frequency.at(x) + side);
    }

    //! The path of a weak signal may go the wrong way round a whole slot.
    void try_other_slopes()
    {
        const double rough = timing.slope;
        float best = 0;
        for (int quarter = -6; quarter <= 6; ++quarter) {
            const double slope = rough + quarter / 4.0 / (d_last - d_first);
            sample sum = 0;
            for_each_hop({ 0, slope },
                         [&](int x, sample turn) { sum += rhythm(x) * turn; });
            if (std::norm(sum) > best) {
                best = std::norm(sum);
                timing = { std::arg(sum) / (2 * M_PI), slope };
            }
        }
    }

    //! A step of Newton's method. False once the lines hardly move.
    bool improve()
    {
        line_sums timings, frequencies;
        for_each_hop(timing, [&](int x, sample turn) {
            const sample own = rhythm(x) * turn;
            const double weight = std::max(own.real(), 0.F);
            timings.add(x, weight, own.imag() / (2 * M_PI));
            frequencies.add(x, weight, ((rhythm(x, 1) - rhythm(x, -1)) * turn).real());
        });
        const line later = timings.best(), higher = frequencies.best();
        timing = { timing.value + std::clamp(later.value, -0.2, 0.2),
                   timing.slope + later.slope };
        frequency = { frequency.value + std::clamp(higher.value, -1.0, 1.0),
                      frequency.slope + higher.slope };
        return std::abs(later.value) > 0.01 || std::abs(higher.value) > 0.1;
    }

    const sync_path& d_path;
    std::int64_t d_anchor;
    int d_first, d_last;
};

} // namespace

std::optional<sync_fit> fit_sync(const sync_path& path, std::int64_t hop)
{
    const auto anchor = nearest_on(path, hop);
    if (!anchor)
        return {};
    const burst hops = burst_around(path, *anchor);
    const int reach = fit_reach(path, hops, *anchor);
    const line_fit lines(path, *anchor, around(hops, *anchor, reach));

    // A weak burst's ends are known only roughly, and no slot of it may be withheld.
    const sync_path::point& end = path.at(hops.last);
    const auto beyond =
        double(std::clamp<std::int64_t>(hop - *anchor, -reach / 2, reach / 2));
    return sync_fit{ lines.timing.at(beyond),
                     lines.frequency.at(beyond) / steps_per_baud,
                     end.is_certain && std::abs(hop - *anchor) <= 1 + reach / 6,
                     end.is_certain ? end.first : sync_fit::no_burst,
                     lines.timing.slope,
                     lines.frequency.slope / steps_per_baud };
}

bool is_settled(const sync_path& path, std::int64_t hop)
{
    const std::int64_t latest = path.hops() - 1;
    std::int64_t next = std::max(hop - 1, path.oldest());
    while (next <= latest && !path.at(next).is_on)
        ++next;
    if (next > latest || next > hop + hops_to_find_weakest)
        return latest - hop >= hops_to_find_weakest;

    const burst hops = burst_around(path, next);
    const bool is_certain = path.at(hops.last).is_certain;
    next = std::clamp(hop, hops.first, hops.last);
    const int reach = fit_reach(path, hops, next);
    if (hops.last < latest && !is_certain)
        return latest - hop >= hops_to_find_weakest;
    return is_certain && latest - next >= reach;
}

} // namespace gr::permcode
