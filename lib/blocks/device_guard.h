// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/permcode/api.h>

#include <boost/thread/synchronized_value.hpp>

#include <atomic>

namespace gr::permcode {

/*!
 * Stands in a flowgraph for the source or sink of a radio or a sound card, and runs it.
 *
 * Left to the scheduler, an exception from such a block's start() or work() hangs the
 * flowgraph, and one from stop() aborts the process. Here it ends the stream, and is kept
 * for whoever runs the flowgraph.
 */
class PERMCODE_API device_guard : public gr::block
{
public:
    explicit device_guard(gr::block_sptr device);
    ~device_guard() override;

    //! The first exception's message; empty if there has been none.
    std::string failure() const { return d_failure.get(); }
    //! Samples that the device has given or taken.
    std::uint64_t samples() const { return d_samples; }
    //! Whether the device has been asked to move samples, and has not yet moved any.
    bool is_waiting() const { return d_is_waiting; }
    //! The oldest unread message of a USRP's port `async_msgs`, or null.
    pmt::pmt_t next_event() { return delete_head_nowait(d_events_port); }

    //! Ends the stream, so that the blocks after a source finish what they hold.
    void end() { d_has_ended = true; }
    //! Leaves the device alone meanwhile, as a half-duplex radio's source must be.
    void set_paused(bool is_paused) { d_is_paused = is_paused; }

    bool check_topology(int inputs, int outputs) override;
    bool start() override;
    bool stop() override;
    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;

private:
    template <typename Call>
    void attempt(Call call);

    const gr::block_sptr d_device;
    const pmt::pmt_t d_events_port = pmt::mp("async_msgs");
    boost::synchronized_value<std::string> d_failure;
    std::atomic<std::uint64_t> d_samples{ 0 };
    std::atomic<bool> d_is_waiting{ false }, d_has_ended{ false }, d_is_paused{ false };
    bool d_has_started = false;
};

} // namespace gr::permcode
