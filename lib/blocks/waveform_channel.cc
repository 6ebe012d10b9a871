// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/waveform/chain.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/permcode/waveform_channel.h>

#include <mutex>

namespace gr::permcode {
namespace {

class waveform_channel_impl : public waveform_channel
{
public:
    explicit waveform_channel_impl(const channel_settings& settings)
        : gr::block("waveform_channel",
                    io_signature::make(1, 1, sizeof(sample)),
                    io_signature::make(1, 1, sizeof(sample))),
          d_chain(settings)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    channel_settings settings() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_chain.settings();
    }

    void set_settings(const channel_settings& settings) override
    {
        const std::lock_guard lock(d_mutex);
        d_chain.configure(settings);
    }

    std::uint64_t invalid_samples() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_chain.invalid_samples();
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_chain.restart();
        d_piece = {};
        d_tags.clear();
        d_sent = d_read = d_written = 0;
        return true;
    }

    // One input sample is held back, so that the block runs once more at the stream's
    // end.
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = has_output() ? 0 : input_has_ended() ? 1 : 2;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (!has_output() && available[0] > 0)
            impair(static_cast<const sample*>(inputs[0]), available[0]);
        const int count =
            int(std::min<std::size_t>(room, d_piece.samples.size() - d_sent));
        std::copy_n(d_piece.samples.begin() + d_sent, count,
                    static_cast<sample*>(outputs[0]));
        d_sent += count;
        d_written += count;
        return count;
    }

private:
    bool has_output() const { return d_sent < d_piece.samples.size(); }
    bool input_has_ended() const { return detail()->input(0)->done(); }

    void impair(const sample* input, int available)
    {
        d_piece.is_last = input_has_ended() && items_waiting() == available;
        const int count = d_piece.is_last ? available : available - 1;
        d_piece.samples.assign(input, input + count);
        d_sent = 0;
        mark_tags(count);
        {
            const std::lock_guard lock(d_mutex);
            d_chain.process(d_piece);
        }
        place_tags();
        d_read += count;
        consume_each(count);
    }

    int items_waiting() const
    {
        const auto reader = detail()->input(0);
        const gr::thread::scoped_lock lock(*reader->mutex());
        return reader->items_available();
    }

    void mark_tags(int count)
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        d_piece.marks.clear();
        for (const tag_t& tag : tags) {
            d_piece.marks.push_back(std::int64_t(d_read + tag.offset - nitems_read(0)));
            d_tags.push_back(tag);
        }
    }

    void place_tags()
    {
        for (const std::int64_t mark : d_piece.marks) {
            d_tags.front().offset = nitems_written(0) + mark - d_written;
            add_item_tag(0, d_tags.front());
            d_tags.pop_front();
        }
    }

    mutable std::mutex d_mutex; //!< guards the chain against its setter
    waveform_chain d_chain;
    stream_piece d_piece;
    std::size_t d_sent = 0;      //!< of the piece's samples
    std::deque<tag_t> d_tags;    //!< one for each mark that is inside the chain
    std::uint64_t d_read = 0;    //!< in this run
    std::uint64_t d_written = 0; //!< in this run
};

} // namespace

waveform_channel::sptr waveform_channel::make(const channel_settings& settings)
{
    return gnuradio::make_block_sptr<waveform_channel_impl>(settings);
}

} // namespace gr::permcode
