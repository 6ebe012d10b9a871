// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/streams.h"

#include <gnuradio/permcode/types.h>

namespace gr::permcode {

/*!
 * A block of one input that learns when its stream ends, and so can flush what it holds.
 *
 * The scheduler calls a block at the end only if an item is left. So the last item that
 * the block has worked on stays unconsumed, and this class hides it from the next call.
 * Counts are of fresh items: those that the block has not yet worked on.
 */
class flushing_block : virtual public gr::block
{
public:
    //! A subclass that overrides this must call it.
    bool start() override
    {
        d_resumed = d_reader.lock() == detail()->input(0);
        d_reader = detail()->input(0);
        d_held = 0; // even unlock() empties the buffers
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        if (has_output())
            required[0] = 0;
        else
            required[0] = detail()->input(0)->done() ? 1 : d_held + 1;
    }

protected:
    //! Whether the latest start() came from unlock(), which keeps the input's reader.
    bool resumed() const { return d_resumed; }

    //! Whether the block has more to give without further input.
    virtual bool has_output() const { return false; }

    //! From the arguments of general_work(). An item may be a vector of `Value`.
    template <typename Value>
    span<const Value> fresh_input(const gr_vector_int& available,
                                  const gr_vector_const_void_star& inputs) const
    {
        const std::size_t width =
            input_signature()->sizeof_stream_item(0) / sizeof(Value);
        return { static_cast<const Value*>(inputs[0]) + d_held * width,
                 (available[0] - d_held) * width };
    }

    //! The offset of the first fresh item.
    std::uint64_t fresh_offset() { return nitems_read(0) + d_held; }

    //! The tags of the next `items`, in order. Valid until the next call.
    std::vector<tag_t>& fresh_tags(std::size_t items)
    {
        get_tags_in_window(d_fresh_tags, 0, d_held, d_held + items);
        return d_fresh_tags;
    }

    //! Whether the stream ends with the next `items`, which may be none.
    bool ends_after(std::size_t items) const
    {
        return stream_ends_after(*this, d_held + int(items));
    }

    //! In place of consume_each(). Pass `flushed` once nothing is left to flush.
    void consume_fresh(std::size_t items, bool flushed)
    {
        const int seen = d_held + int(items);
        d_held = seen > 0 && !flushed;
        consume_each(seen - d_held);
    }

private:
    int d_held = 0;
    std::weak_ptr<gr::buffer_reader> d_reader;
    bool d_resumed = false;
    std::vector<tag_t> d_fresh_tags;
};

} // namespace gr::permcode
