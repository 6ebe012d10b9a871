// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>

namespace gr::permcode {

/*!
 * A block whose output buffers hold at least a given number of items. With the default
 * size, a call yields so few slots that waking the blocks downstream costs more than all
 * their work. A user's own minimum or maximum still applies.
 */
class large_output : virtual public gr::block
{
public:
    bool stop() override
    {
        // The runtime has noted each buffer's size as a cap, and given a cap it ignores
        // the minimum: the next run would get the small default.
        for (int port = 0; port < output_signature()->max_streams(); ++port)
            if (max_output_buffer(port) >= d_items)
                set_max_output_buffer(port, -1);
        return true;
    }

protected:
    explicit large_output(long items) : d_items(items)
    {
        for (int port = 0; port < output_signature()->max_streams(); ++port)
            set_min_output_buffer(port, items); // with no port, it logs
    }

private:
    long d_items;
};

} // namespace gr::permcode
