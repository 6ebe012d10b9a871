// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/device_guard.h"

#include <gnuradio/block_detail.h>

namespace gr::permcode {

device_guard::device_guard(gr::block_sptr device)
    : gr::block("device_guard", device->input_signature(), device->output_signature()),
      d_device(std::move(device))
{
    set_output_multiple(d_device->output_multiple());
    // Without a handler, messages stay queued for next_event(), up to a fixed number.
    message_port_register_in(d_events_port);
    if (d_device->has_msg_port(d_events_port))
        d_device->message_port_sub(d_events_port, pmt::cons(alias_pmt(), d_events_port));
}

device_guard::~device_guard()
{
    if (d_device->has_msg_port(d_events_port))
        d_device->message_port_unsub(d_events_port,
                                     pmt::cons(alias_pmt(), d_events_port));
}

template <typename Call>
void device_guard::attempt(Call call)
{
    try {
        call();
    } catch (const std::exception& error) {
        if (auto failure = d_failure.synchronize(); failure->empty())
            *failure = *error.what() ? error.what() : "it gave no reason";
    }
}

bool device_guard::check_topology(int inputs, int outputs)
{
    // A sound card is set up only now, when the number of its channels is known.
    attempt([&] {
        if (!d_device->check_topology(inputs, outputs))
            throw std::runtime_error("it refused its settings");
        set_output_multiple(d_device->output_multiple());
    });
    return true;
}

bool device_guard::start()
{
    d_device->set_detail(detail()); // so that it sees our buffers and tags as its own
    if (failure().empty())
        attempt([&] {
            d_device->start();
            d_has_started = true;
        });
    return true;
}

bool device_guard::stop()
{
    if (d_has_started) // gr-uhd would use the streamer that it failed to make
        attempt([&] { d_device->stop(); });
    d_is_waiting = false;
    return true;
}

int device_guard::general_work(int room,
                               gr_vector_int& available,
                               gr_vector_const_void_star& inputs,
                               gr_vector_void_star& outputs)
{
    while (d_is_paused && !d_has_ended) {
        d_is_waiting = false;
        boost::this_thread::sleep(boost::posix_time::milliseconds(5)); // stop() wakes it
    }
    int count = WORK_DONE;
    d_is_waiting = true;
    // Not every sink returns how much it took.
    const std::uint64_t read_before = inputs.empty() ? 0 : nitems_read(0);
    if (failure().empty() && !d_has_ended)
        attempt([&] {
            count = d_device->general_work(room, available, inputs, outputs);
            if (count == WORK_DONE)
                throw std::runtime_error("its stream broke off");
        });
    const std::uint64_t moved =
        inputs.empty() ? std::max(count, 0) : nitems_read(0) - read_before;
    d_samples += moved;
    d_is_waiting = moved == 0 && count != WORK_DONE;
    return count;
}

} // namespace gr::permcode
