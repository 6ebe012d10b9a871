// SPDX-License-Identifier: GPL-3.0-or-later
// What stream blocks ask of the scheduler and of tags.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <optional>

namespace gr::permcode {

//! Whether the next `items` of a block's first input are its last.
inline bool stream_ends_after(const gr::block& block, int items)
{
    const auto input = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->done() && input->items_available() == items;
}

//! The count that a length tag holds. Nothing for another tag, or a malformed one.
inline std::optional<long> length_in(const tag_t& tag, const pmt::pmt_t& length_key)
{
    if (tag.key != length_key)
        return {};
    const long length = pmt::is_uint64(tag.value)    ? long(pmt::to_uint64(tag.value))
                        : pmt::is_integer(tag.value) ? pmt::to_long(tag.value)
                                                     : -1;
    if (length < 0 || length > std::numeric_limits<int>::max())
        return {};
    return length;
}

} // namespace gr::permcode
