// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/sized_output.h"

#include <gnuradio/buffer.h>

namespace gr::permcode {

/*!
 * A stage that runs less than half a second ahead of its readers, except within a tagged
 * packet. A tagged-stream block waits for a whole packet, so the buffers stay large.
 * If the readers stand still for seconds, they may need more, and the lead is doubled.
 */
class paced_output : public sized_output<gr::block>
{
public:
    //! A subclass that overrides this must call it.
    bool start() override
    {
        d_packet_end = 0;
        d_lead = d_usual_lead;
        for (const int port : sized_ports()) {
            const auto buffer = detail()->output(port);
            for (std::size_t i = 0; i < buffer->nreaders(); ++i) {
                const auto reader = buffer->reader(i)->link();
                const double at_once =
                    reader->output_multiple() / reader->relative_rate();
                d_lead = std::max(d_lead,
                                  long(std::min(2 * (at_once + reader->history()), 1e9)));
            }
            // This changes no buffer, but tells a user how far the block runs ahead.
            set_max_output_buffer(port, std::min<long>(d_lead, buffer->bufsize()));
        }
        return true;
    }

protected:
    paced_output(long items, double items_per_second)
        : sized_output(items),
          d_usual_lead(std::max(items_in_longest_wait(items_per_second), least_lead))
    {
    }

    void begin_packet(std::uint64_t offset, long items) { d_packet_end = offset + items; }

    //! How much of `room` may be filled. If none, it has waited a while for the readers.
    int paced(int room)
    {
        long allowed = room;
        for (const int port : sized_ports()) {
            const auto buffer = detail()->output(port);
            const gr::thread::scoped_lock lock(*buffer->mutex());
            allowed = std::min(
                allowed, d_lead - (buffer->bufsize() - 1 - buffer->space_available()));
        }
        allowed = std::clamp<long>(std::int64_t(d_packet_end - nitems_written(0)),
                                   allowed, room);
        if (allowed > 0) {
            d_idle_waits = 0;
            return int(allowed);
        }

        // As the scheduler waits when a buffer is full.
        gr::tpb_detail& signals = detail()->d_tpb;
        gr::thread::scoped_lock lock(signals.mutex);
        if (!signals.output_changed &&
            !signals.output_cond.timed_wait(lock, boost::posix_time::milliseconds(100)) &&
            ++d_idle_waits >= most_idle_waits)
            d_lead *= 2;
        return 0;
    }

private:
    static constexpr long least_lead = 128;    //!< items
    static constexpr int most_idle_waits = 30; //!< of 100 ms

    long d_usual_lead; //!< items
    long d_lead = 0;
    int d_idle_waits = 0;
    std::uint64_t d_packet_end = 0;
};

} // namespace gr::permcode
