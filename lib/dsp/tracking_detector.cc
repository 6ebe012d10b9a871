// SPDX-License-Identifier: GPL-3.0-or-later
// Samples wait in a window while the hops after them are scored, so that a burst's first
// slot is measured with as good an estimate as its last.
#include "dsp/phasor.h"
#include "dsp/slot_detector.h"
#include "dsp/sync_path.h"
#include "support/require.h"

#include <gnuradio/permcode/limits.h>

#include <algorithm>

namespace gr::permcode {
namespace {

class tracking_detector final : public slot_detector
{
public:
    explicit tracking_detector(const tone_plan& plan)
        : d_plan(plan), d_period(plan.samples_per_symbol()), d_search(plan),
          d_cells((sync_scores::slots + 1) * plan.tones)
    {
        d_window.reserve((sync_path::context + 2) * d_search.samples_per_hop());
        d_origin = earliest_sample(0); // silence comes before the stream
        d_window.resize(-d_origin);
    }

    progress process(span<const sample> samples, column_buffers out, bool last) override
    {
        progress done;
        while (done.slots < out.slots) {
            const bool ended = last && done.samples == samples.size();
            const bool all_scored =
                ended && hop_start(d_path.hops()) >= double(d_received);
            if (d_delivered < d_measured) {
                done.slots += deliver(out.after(done.slots, d_plan.tones));
            } else if (d_path.hops() - d_decided >
                       (all_scored ? 0 : sync_path::context)) {
                measure_hop();
            } else if (missing() == 0) {
                score_hop();
            } else if (done.samples < samples.size()) {
                done.samples += take(samples.subspan(done.samples));
            } else if (ended && !all_scored) {
                d_window.resize(d_window.size() + missing());
            } else {
                break;
            }
        }
        return done;
    }

    double frequency_offset() const override { return d_offset; }

private:
    double hop_start(std::int64_t hop) const
    {
        return double(hop * sync_scores::slots) * d_period;
    }

    //! The first sample that the slots of a hop can hold.
    std::int64_t earliest_sample(std::int64_t hop) const
    {
        return std::int64_t(std::floor(hop_start(hop) - d_period)) - 1;
    }

    span<const sample> window_from(double time) const
    {
        return span<const sample>(d_window).subspan(std::int64_t(std::floor(time)) -
                                                    d_origin);
    }

    //! Samples that must come before the next hop can be scored.
    std::size_t missing() const
    {
        const auto first = std::size_t(std::int64_t(hop_start(d_path.hops())) - d_origin);
        return first + d_search.samples_per_hop() - d_window.size();
    }

    std::size_t take(span<const sample> samples)
    {
        const std::size_t count = std::min(missing(), samples.size());
        d_window.insert(d_window.end(), samples.begin(), samples.begin() + count);
        d_received += std::int64_t(count);
        return count;
    }

    void score_hop()
    {
        const double start = hop_start(d_path.hops());
        d_path.add(d_search.score(window_from(start), start - std::floor(start),
                                  d_path.middle()));
    }

    void measure_hop()
    {
        const std::int64_t hop = d_decided++;
        const std::int64_t stale = earliest_sample(hop) - d_origin;
        d_window.erase(d_window.begin(), d_window.begin() + stale);
        d_origin += stale;

        // The next slot moves by at most half a slot, onto the timing that was found.
        const sync_path::estimate found = d_path.decide(hop);
        const double move =
            std::remainder(hop_start(hop) + found.timing * d_period - d_start, d_period);
        d_offset = found.frequency * d_plan.baud;
        d_start += move;
        d_phase += fixed_phase((d_plan.center + d_offset) * move / d_plan.sample_rate);

        const double end =
            std::min(hop_start(hop + 1), double(d_received) - d_period / 2);
        d_measured = std::size_t(std::max(0.0, std::ceil((end - d_start) / d_period)));
        d_delivered = 0;
        d_search.measure(window_from(d_start), d_start - std::floor(d_start), d_offset,
                         span<sample>(d_cells).first(d_measured * d_plan.tones));
        d_hop_origin = d_start;
        d_start += double(d_measured) * d_period;
    }

    std::size_t deliver(column_buffers out)
    {
        const std::uint64_t step =
            fixed_phase((d_plan.frequency(0) + d_offset) / d_plan.baud);
        out.slots = std::min(out.slots, d_measured - d_delivered);
        finish_cells(&d_cells[d_delivered * d_plan.tones], out, d_plan.tones, d_phase,
                     step);
        erase_invalid(out, d_plan.tones);
        for (std::size_t i = 0; out.places && i < out.slots; ++i) {
            const double start = d_hop_origin + double(d_delivered + i) * d_period;
            out.places[i] = { std::llround(start), std::llround(start + d_period),
                              d_offset };
        }
        d_phase += step * out.slots;
        d_delivered += out.slots;
        return out.slots;
    }

    tone_plan d_plan;
    double d_period;
    sync_search d_search;
    sync_path d_path;

    std::vector<sample> d_window;
    std::int64_t d_origin = 0;   //!< the time of the window's first sample
    std::int64_t d_received = 0; //!< samples
    std::int64_t d_decided = 0;  //!< hops

    std::vector<sample> d_cells; //!< of the hop that was decided last
    std::size_t d_measured = 0;
    std::size_t d_delivered = 0;
    double d_hop_origin = 0;   //!< where its first slot begins
    double d_start = 0;        //!< where the slot after its last begins
    double d_offset = 0;       //!< Hz
    std::uint64_t d_phase = 0; //!< expected of the next slot to deliver
};

} // namespace

std::unique_ptr<slot_detector> make_tracking_detector(const tone_plan& plan)
{
    plan.validate();
    require(plan.samples_per_symbol() <= limits::tracked_samples_per_symbol,
            "tracking takes at most ", limits::tracked_samples_per_symbol,
            " samples per symbol, not ", plan.samples_per_symbol(), "; decimate first");
    return std::make_unique<tracking_detector>(plan);
}

} // namespace gr::permcode
