// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/rhythm_meter.h"

#include <algorithm>
#include <cstdint>

namespace gr::permcode {

/*!
 * Follows timing and frequency roughly, through the rhythms of successive hops.
 *
 * The Viterbi algorithm finds the best path over a grid, at a cost for each step and a
 * larger one for starting or ending a burst. So a weak signal is averaged for long, and a
 * strong one is taken up at once. Frequencies count steps from the plan's tones.
 */
class sync_path
{
public:
    static constexpr int timings = 8; //!< to a slot

    //! Where the best path runs in one hop. Later hops may still change it.
    struct point {
        bool is_on = false;
        std::int64_t first = 0; //!< hop of the burst
        int frequency = 0;
        std::int64_t timing = 0; //!< not wrapped within a burst
        double strength = 0;     //!< the rhythm along the burst, summed up to here
        double profit = 0;       //!< the same, less the costs
        bool is_certain = false; //!< that noise did not make the burst
    };

    //! Bursts begin up to `search` steps to each side. At least `kept` hops are kept.
    sync_path(int search, int kept);

    //! Steps of the grid to each side of its middle.
    int reach() const { return d_reach; }
    //! Where the grid should lie. It moves with a signal that nears its edge.
    int wanted_middle() const;

    //! Takes the next hop. Its `middle` is at most one step from the one before. A hop
    //! that is only guessed keeps that middle, and no path turns in it.
    void add(span<const sample> rhythms, int middle, bool is_guess);

    std::int64_t hops() const { return d_hops; }
    std::int64_t oldest() const
    {
        return std::max<std::int64_t>(0, d_hops - std::int64_t(d_entries.size()));
    }
    const point& at(std::int64_t hop) const { return entry_at(hop).chosen; }
    bool is_guess(std::int64_t hop) const { return entry_at(hop).is_guess; }
    //! The highest rhythm that the path has lately kept up.
    float level() const { return d_level; }
    span<const sample> rhythms(std::int64_t hop) const { return entry_at(hop).rhythms; }
    //! Interpolated between the steps.
    sample rhythm(std::int64_t hop, double frequency) const
    {
        const entry& own = entry_at(hop);
        const double step =
            std::clamp(frequency - own.middle + d_reach, 0.0, 2 * d_reach - 1e-6);
        const auto upper = float(step - int(step));
        return own.rhythms[int(step)] * (1 - upper) + own.rhythms[int(step) + 1] * upper;
    }

private:
    enum move : std::int32_t { stay, later, earlier, higher, lower, start };
    static constexpr int silent = -1; //!< in place of a state

    struct entry {
        int middle = 0;
        std::vector<sample> rhythms;
        std::vector<move> moves;     //!< by which each state was reached
        int before_silence = silent; //!< the state that silence or a start follows
        int state = silent;          //!< on the best path
        point chosen;
        bool is_guess = false;

        move way_in() const { return is_guess ? stay : moves[state]; }
    };

    entry& entry_at(std::int64_t hop) { return d_entries[hop & (d_entries.size() - 1)]; }
    const entry& entry_at(std::int64_t hop) const
    {
        return d_entries[hop & (d_entries.size() - 1)];
    }
    int state_of(int timing, int step) const { return timing * d_stride + 2 + step; }
    void price_starts(int middle);
    void take_steps(entry& hop, int shift, float silence);
    void earn(const entry& hop, float silence);
    int state_before(std::int64_t hop) const;
    void retrace();
    point point_of(std::int64_t hop) const;

    int d_search;
    int d_reach;
    int d_stride; //!< of the states: the grid's steps, and two barred ones at each side
    std::vector<entry> d_entries; //!< a power of two of them
    std::int64_t d_hops = 0;
    std::vector<float> d_totals, d_scratch; //!< of the best path to each state
    std::vector<float> d_starts;            //!< what starting at each step adds
    std::vector<float> d_peaks;             //!< the best total at each step
    float d_silence = 0;                    //!< its total; the best of all has 0
    float d_level = 0;
    int d_best = 0;           //!< state, apart from silence
    int d_last_frequency = 0; //!< of a certain burst
    std::int64_t d_last_heard = 0;
};

} // namespace gr::permcode
