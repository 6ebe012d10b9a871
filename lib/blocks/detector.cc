// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/large_output.h"
#include "blocks/streams.h"
#include "dsp/slot_detector.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/permcode/detector.h>

#include <atomic>
#include <map>

namespace gr::permcode {
namespace {

constexpr long output_buffer_cells = 1 << 16;

class detector_impl final : public detector, public large_output
{
public:
    detector_impl(const tone_plan& plan,
                  bool track,
                  double delay,
                  const std::string& length_tag_key)
        : gr::block("detector",
                    io_signature::make(1, 1, sizeof(sample)),
                    io_signature::makev(1,
                                        2,
                                        { plan.tones * int(sizeof(float)),
                                          plan.tones * int(sizeof(sample)) })),
          large_output(output_buffer_cells / plan.tones), d_plan(plan), d_track(track),
          d_delay(delay), d_detector(make_slot_detector(plan, track, delay)),
          d_length_key(pmt::intern(length_tag_key))
    {
        // The input buffer is sized from this rate, and need not hold a long slot.
        set_relative_rate(1 / std::min(plan.samples_per_symbol(), 4096.0));
        set_tag_propagation_policy(TPP_DONT);
    }

    double frequency_offset() const override { return d_frequency_offset; }
    std::uint64_t invalid_columns() const override { return d_invalid_columns; }

    bool start() override
    {
        if (d_tagged > 0)
            d_detector = make_slot_detector(d_plan, d_track, d_delay);
        d_waiting_tags.clear();
        d_tagged = 0;
        d_held = 0;
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_room_ran_out || detail()->input(0)->done() ? 1 : d_held + 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        collect_tags(available[0]);
        if (!d_waiting_tags.empty())
            d_places.resize(room);
        const column_buffers out{ std::size_t(room), static_cast<float*>(outputs[0]),
                                  outputs.size() > 1 ? static_cast<sample*>(outputs[1])
                                                     : nullptr,
                                  d_waiting_tags.empty() ? nullptr : d_places.data() };
        const span<const sample> samples(static_cast<const sample*>(inputs[0]),
                                         available[0]);
        const bool last = d_track && stream_ends_after(*this, available[0]);

        const std::uint64_t invalid_before = d_detector->invalid_columns();
        const auto done = d_detector->process(samples.subspan(d_held), out, last);
        d_invalid_columns += d_detector->invalid_columns() - invalid_before;
        d_frequency_offset = d_detector->frequency_offset();
        place_tags(done.slots, int(outputs.size()));

        // Tracking leaves a sample unconsumed, so as to be called when the stream ends.
        const int taken = d_held + int(done.samples);
        d_room_ran_out = done.slots == out.slots;
        d_held = d_track && taken > 0 && (!last || d_room_ran_out);
        consume_each(taken - d_held);
        return int(done.slots);
    }

private:
    void collect_tags(int available)
    {
        get_tags_in_range(d_tags, 0, d_tagged, nitems_read(0) + available);
        d_tagged = nitems_read(0) + available;
        const auto half_slot =
            std::int64_t(d_track ? d_plan.samples_per_symbol() / 2 : 0);
        for (const tag_t& tag : d_tags) {
            const std::int64_t inside = tag.key == d_end_key ? -half_slot : half_slot;
            d_waiting_tags.emplace(std::int64_t(tag.offset) + inside, tag);
        }
    }

    void place_tags(std::size_t slots, int ports)
    {
        for (std::size_t slot = 0; slot < slots && !d_waiting_tags.empty();) {
            auto& [sample_inside, tag] = *d_waiting_tags.begin();
            if (sample_inside >= d_places[slot].end) {
                ++slot;
                continue;
            }
            tag.offset = nitems_written(0) + slot;
            if (const auto samples = length_in(tag, d_length_key))
                tag.value = pmt::from_long(
                    std::lround(double(*samples) / d_plan.samples_per_symbol()));
            for (int port = 0; port < ports; ++port)
                add_item_tag(port, tag);
            d_waiting_tags.erase(d_waiting_tags.begin());
        }
    }

    tone_plan d_plan;
    bool d_track;
    double d_delay;
    std::unique_ptr<slot_detector> d_detector;
    int d_held = 0; //!< samples that were processed but not consumed
    bool d_room_ran_out = false;

    pmt::pmt_t d_length_key;
    pmt::pmt_t d_end_key = pmt::intern("tx_eob");
    std::uint64_t d_tagged = 0; //!< samples whose tags have been collected
    std::multimap<std::int64_t, tag_t>
        d_waiting_tags; //!< by a sample of the slot they go to
    std::vector<tag_t> d_tags;
    std::vector<slot_place> d_places;

    std::atomic<double> d_frequency_offset = 0;
    std::atomic<std::uint64_t> d_invalid_columns = 0;
};

} // namespace

detector::sptr detector::make(int tones,
                              double sample_rate,
                              double baud,
                              double center,
                              double spacing,
                              bool track,
                              double delay,
                              const std::string& length_tag_key)
{
    const tone_plan plan{ tones, sample_rate, baud, center, spacing };
    plan.validate(); // before the ports are sized
    return gnuradio::make_block_sptr<detector_impl>(plan, track, delay, length_tag_key);
}

} // namespace gr::permcode
