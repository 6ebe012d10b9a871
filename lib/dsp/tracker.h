// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/hop_cleaner.h"
#include "dsp/row_finder.h"
#include "dsp/sync_fit.h"

namespace gr::permcode {

/*!
 * Finds an M-FSK signal in a narrow band, with no preamble and no code, and gives the
 * timing and frequency of each hop. It waits until it is sure of a hop, so a burst's
 * first slot gets as good an estimate as its last.
 *
 * The link finds its frames by their known words instead, which needs far less signal.
 */
class tracker
{
public:
    //! `spacing` and `max_offset` are in bauds. Nothing waits for more than
    //! `most_slots`, unless that is too few to track at all.
    tracker(int tones, double spacing, double max_offset, double most_slots);

    //! What the samples must have: they are to hold `half_width` bauds to each side.
    int samples_per_slot() const { return d_meter.samples_per_slot(); }
    double half_width() const { return d_meter.half_width(); }
    //! The most hops that are begun and not yet taken.
    int longest_wait() const { return int(d_hops.size()); }

    //! Call before each hop's samples are made. Returns where their middle must lie, in
    //! bauds from the plan's centre: it follows a signal that drifts.
    double begin_hop();
    //! With `last`, every hop that was begun is then ready.
    void push(span<const sample> samples, bool last);

    bool has_hop() const { return d_taken < d_placed; }
    //! The next hop's estimate; nothing if no signal is near it.
    std::optional<sync_fit> take_hop() { return hop_at(d_taken++).found; }

private:
    struct hop_state {
        int middle = 0; //!< steps
        std::optional<sync_fit> found;
    };

    hop_state& hop_at(std::int64_t hop) { return d_hops[hop % d_hops.size()]; }
    span<const sample> rhythms_of(std::int64_t hop);
    void judge(span<const sample> rhythms, bool is_guess = false);
    bool may_leap() const;
    void leap();
    bool can_fit() const;
    void fit_hop();
    void look_at_rows(std::int64_t hop, const sync_fit& found);
    void place_rows();

    double d_spacing;
    bool d_searches_rows;
    sync_path d_path;
    rhythm_meter d_meter;
    int d_longest_wait; //!< hops
    hop_cleaner d_cleaner;
    row_finder d_rows;
    std::vector<sample> d_between, d_landing;
    sample_window d_samples;

    // A hop is begun, judged by the path, fitted, placed on its rows, and taken.
    std::vector<hop_state> d_hops;
    std::int64_t d_begun = 0, d_fitted = 0, d_placed = 0, d_taken = 0;
    std::optional<sync_fit> d_last_fit;
    std::int64_t d_burst = sync_fit::no_burst; //!< that d_rows is looking at
    bool d_knows_rows = false;
    double d_row_origin = 0; //!< bauds; the frequency of its shift 0
};

} // namespace gr::permcode
