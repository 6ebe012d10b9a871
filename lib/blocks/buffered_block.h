// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/streams.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/permcode/types.h>

#include <algorithm>
#include <deque>

namespace gr::permcode {

template <typename T>
gr::io_signature::sptr one_stream(int width = 1)
{
    return gr::io_signature::make(1, 1, int(sizeof(T)) * width);
}

/*!
 * A block of one input and one output that queues both itself. So it may work on pieces
 * of any size, whatever the scheduler's buffers hold, and is told when the stream ends.
 * An item is a vector of `In` or `Out`, as wide as the block's signatures say.
 */
template <typename In, typename Out>
class buffered_block : virtual public gr::block
{
public:
    bool start() override
    {
        d_input.clear();
        d_output.clear();
        d_tags.clear();
        d_position = d_sent = d_peeked = 0;
        restart();
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        if (!d_output.empty())
            required[0] = 0;
        else
            required[0] = detail()->input(0)->done() ? 1 : d_peeked + 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& input,
                     gr_vector_void_star& output) override
    {
        if (d_output.empty())
            take(static_cast<const In*>(input[0]), available[0], room);

        const std::size_t count = std::min(d_output.size() - d_sent, room * out_width());
        std::copy_n(d_output.data() + d_sent, count, static_cast<Out*>(output[0]));
        d_sent += count;
        if (d_sent == d_output.size()) {
            d_output.clear();
            d_sent = 0;
        }
        return int(count / out_width());
    }

protected:
    buffered_block() { set_tag_propagation_policy(TPP_DONT); }

    //! Works on the queued input, from position() on. Returns the items that it is done
    //! with, which must be all if the stream ends with them.
    virtual std::size_t process(span<const In> input, bool last) = 0;
    //! Forgets the previous run of the flowgraph.
    virtual void restart() = 0;
    //! Whether the block itself holds something that the end of the stream must flush.
    virtual bool holds_items() const { return false; }

    std::size_t in_width() const { return d_in_width; }
    std::size_t out_width() const { return d_out_width; }
    std::uint64_t position() const { return d_position; }
    //! The input's tags in order. process() takes those that it has passed.
    std::deque<gr::tag_t>& tags() { return d_tags; }
    //! process() appends to this.
    std::vector<Out>& output() { return d_output; }
    //! The offset of the next item to be appended.
    std::uint64_t output_position()
    {
        return nitems_written(0) + d_output.size() / out_width();
    }

private:
    void take(const In* items, int available, int room)
    {
        const int taken = int(std::min<double>(available, 2 + room / relative_rate()));
        const bool last = stream_ends_after(*this, taken);

        get_tags_in_window(d_new_tags, 0, d_peeked, taken);
        std::stable_sort(d_new_tags.begin(), d_new_tags.end(), gr::tag_t::offset_compare);
        d_tags.insert(d_tags.end(), d_new_tags.begin(), d_new_tags.end());
        d_input.insert(d_input.end(), items + d_peeked * in_width(),
                       items + taken * in_width());

        const std::size_t used = process(d_input, last);
        d_input.erase(d_input.begin(), d_input.begin() + used * in_width());
        d_position += used;

        // The scheduler calls a block at the end of its stream only if an item is left.
        d_peeked = !last && taken > 0 && (!d_input.empty() || holds_items());
        consume_each(taken - d_peeked);
    }

    const std::size_t d_in_width = input_signature()->sizeof_stream_item(0) / sizeof(In);
    const std::size_t d_out_width =
        output_signature()->sizeof_stream_item(0) / sizeof(Out);
    std::vector<In> d_input;
    std::vector<Out> d_output;
    std::deque<gr::tag_t> d_tags;
    std::vector<gr::tag_t> d_new_tags;
    std::uint64_t d_position = 0;
    std::size_t d_sent = 0; //!< of d_output
    int d_peeked = 0;       //!< items that are queued but not yet consumed
};

} // namespace gr::permcode
