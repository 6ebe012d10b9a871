// SPDX-License-Identifier: GPL-3.0-or-later
// Turns a packet into samples and back, without a flowgraph.
#include <gnuradio/permcode/link.h>

#include <iostream>

int main()
{
    using namespace gr::permcode;
    const link_settings settings; // 8000 samples per second, 100 baud, "robust"
    const std::vector<std::uint8_t> packet{ 'h', 'e', 'l', 'l', 'o' };

    frame_transmitter transmitter(settings);
    std::vector<sample> burst(transmitter.start(packet, frame_kind::packet));
    transmitter.read(burst);

    frame_receiver receiver(settings);
    for (const auto& frames : { receiver.push(burst), receiver.finish() })
        for (const received_frame& frame : frames)
            std::cout << std::string(frame.payload.begin(), frame.payload.end()) << '\n';
}
