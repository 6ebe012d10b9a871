// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/commands.h"
#include "blocks/sized_output.h"
#include "blocks/wanted_center.h"

#include <gnuradio/permcode/link.h>

namespace gr::permcode {

//! What the two transmitters share: tagged bursts, at a centre that may move.
template <typename Interface, typename Block>
class burst_sender : public Interface, public commanded<Block>, public sized_output<Block>
{
public:
    void set_center(double center) override { d_center.set(center); }
    std::uint64_t sent() const override { return d_sent; }

protected:
    //! \param least_buffer In samples, however long they last.
    explicit burst_sender(const link_settings& settings, long least_buffer = 0)
        : sized_output<Block>(std::clamp(items_in_longest_wait(settings.sample_rate),
                                         least_buffer,
                                         most_buffered_samples)),
          d_link(settings), d_center(d_link.tones())
    {
        this->on_command("center", [this](double hertz) { d_center.set(hertz); });
    }

    bool is_in_burst() const { return d_samples_left > 0; }
    void drop_burst() { d_samples_left = 0; }

    //! \param gap Samples of silence that end the burst.
    void begin_burst(span<const std::uint8_t> payload,
                     frame_kind kind,
                     double lead_in = 0,
                     std::size_t gap = 0)
    {
        follow_center();
        d_samples_left = d_link.start(payload, kind, lead_in) + gap;
        tag(0, keys::tx_sob, pmt::PMT_T);
        tag(0, keys::packet_len, pmt::from_long(long(d_samples_left)));
    }

    //! Returns the samples that it wrote.
    int continue_burst(void* output, int room)
    {
        follow_center();
        const std::size_t count = std::min<std::size_t>(room, d_samples_left);
        const span<sample> samples(static_cast<sample*>(output), count);
        std::fill(samples.begin() + d_link.read(samples), samples.end(), sample{});
        d_samples_left -= count;
        if (d_samples_left == 0) {
            tag(count - 1, keys::tx_eob, pmt::PMT_T);
            ++d_sent;
        }
        return int(count);
    }

    //! \param index Of a sample in the output of this call of work().
    void tag(std::size_t index, const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        this->add_item_tag(0, this->nitems_written(0) + index, key, value);
    }

    frame_transmitter d_link;

private:
    void follow_center()
    {
        if (const double center = d_center.get(); center != d_link.tones().center)
            d_link.set_center(center);
    }

    wanted_center d_center;
    std::size_t d_samples_left = 0;
    std::atomic<std::uint64_t> d_sent = 0;
};

} // namespace gr::permcode
