// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>

namespace gr::permcode {

/*!
 * Adds many tags to an output, whose buffer it locks meanwhile.
 *
 * For each tag, add_item_tag() takes the lock, searches the buffer's tree from its root
 * and allocates a node, which costs more than decoding a short block. This inserts at the
 * tree's end, and reuses the nodes of tags that the runtime is about to drop.
 */
class tag_appender
{
public:
    explicit tag_appender(gr::buffer& buffer)
        : d_lock(*buffer.mutex()), d_tags(buffer.*access::tags)
    {
        // As the runtime does, leave each reader the tags of one buffer behind it.
        for (std::size_t i = 0; i < buffer.nreaders(); ++i) {
            const buffer_reader& reader = *buffer.reader(i);
            d_first_needed =
                std::min(d_first_needed, std::int64_t(reader.nitems_read()) -
                                             reader.sample_delay() - buffer.bufsize());
        }
    }

    void append(const tag_t& tag)
    {
        if (d_tags.empty() || std::int64_t(d_tags.begin()->first) >= d_first_needed) {
            d_tags.emplace_hint(d_tags.end(), tag.offset, tag);
            return;
        }
        auto node = d_tags.extract(d_tags.begin());
        node.key() = tag.offset;
        node.mapped() = tag;
        node.mapped().marked_deleted.clear();
        d_tags.insert(d_tags.end(), std::move(node));
    }

private:
    //! The runtime shows the tree only to subclasses.
    struct access : gr::buffer {
        static constexpr auto tags = &access::d_item_tags;
    };

    gr::thread::scoped_lock d_lock;
    std::multimap<std::uint64_t, tag_t>& d_tags;
    std::int64_t d_first_needed = INT64_MAX;
};

} // namespace gr::permcode
