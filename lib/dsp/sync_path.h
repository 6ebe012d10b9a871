// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sync_search.h"

namespace gr::permcode {

/*!
 * Follows timing and frequency through the scores of successive hops.
 *
 * The Viterbi algorithm finds the best path over the grid, at a cost for each step and a
 * larger one for a jump: a weak signal is averaged for long, and a strong new burst is
 * taken up at once. The hops that agree with a point of the path then place it between
 * the lines of the grid.
 */
class sync_path
{
public:
    //! A hop's estimate draws on this many hops to each side.
    static constexpr int context = 6;

    struct estimate {
        double timing;    //!< in slots, modulo 1
        double frequency; //!< in bauds
    };

    void add(const sync_scores& scores);
    std::int64_t hops() const { return d_hops; }
    //! Where the next hop's grid should lie: it moves with a signal that nears its edge.
    int middle() const { return d_middle; }

    //! Ask for each hop in turn, at most `context` hops behind the latest.
    estimate decide(std::int64_t hop);

private:
    struct point {
        int frequency = 0; //!< steps from the plan's tones
        int timing = 0;
    };
    //! Steps per hop.
    struct slopes {
        float frequency = 0;
        float timing = 0;
    };
    //! The best path to a point.
    struct survivor {
        float total = 0; //!< the best of all has 0
        slopes trend;
    };
    //! Hops that the path joins without a jump.
    struct stretch {
        std::int64_t first;
        std::int64_t last;
        slopes slope;
    };
    struct peak {
        float score;
        estimate place;
    };
    struct entry {
        sync_scores scores;
        sync_scores::grid<point> previous;
        point chosen;
    };

    entry& at(std::int64_t hop) { return d_entries[hop % d_entries.size()]; }
    survivor best_way_to(point target, int old_middle, point& from) const;
    void move_grid(float gain);
    point step_after(std::int64_t hop);
    stretch stretch_around(std::int64_t hop);
    sync_scores::grid<float> pooled_scores(std::int64_t hop, const stretch& around);
    //! The top that lies next to the hop's chosen point.
    peak peak_of(std::int64_t hop, const sync_scores::grid<float>& pooled);

    std::array<entry, 2 * context + 1> d_entries;
    std::int64_t d_hops = 0;
    sync_scores::grid<survivor> d_survivors{};
    point d_best;
    float d_gain = 0; //!< what the best path has lately earned per hop
    int d_middle = 0;
    int d_home = 0; //!< the middle when a signal last lasted; new bursts begin near it
};

} // namespace gr::permcode
