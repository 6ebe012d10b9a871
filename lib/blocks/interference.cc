// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/streams.h"
#include "dsp/blanking.h"
#include "dsp/excision.h"
#include "dsp/invalid_samples.h"
#include "dsp/noise_weights.h"
#include "support/require.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/permcode/interference.h>

#include <atomic>

namespace gr::permcode {
namespace {

//! Runs a filter that gives one item for each that it takes, but later.
template <typename Interface, typename Filter, typename Value>
class delayed_filter_block : public Interface
{
public:
    delayed_filter_block(Filter filter, int values_per_item)
        : d_filter(std::move(filter)), d_width(values_per_item)
    {
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    bool start() override
    {
        d_filter.finish(d_ready);
        d_ready.clear();
        d_sent = d_held = 0;
        return true;
    }

    // One input item is left unread until the stream ends, so that we are called then.
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = !d_ready.empty() ? 0 : this->detail()->input(0)->done() ? 1 : 2;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_ready.empty())
            take(static_cast<const Value*>(inputs[0]), available[0]);

        const std::size_t count = std::min(room * d_width, d_ready.size() - d_sent);
        std::copy_n(d_ready.data() + d_sent, count, static_cast<Value*>(outputs[0]));
        d_held -= count / d_width;
        d_sent += count;
        if (d_sent == d_ready.size()) {
            d_ready.clear();
            d_sent = 0;
        }
        return int(count / d_width);
    }

protected:
    std::atomic<std::uint64_t> d_bad_values = 0;

private:
    void take(const Value* values, int available)
    {
        const bool last = stream_ends_after(*this, available);
        const int items = last ? available : std::max(available - 1, 0);
        std::uint64_t bad = 0;
        d_filter.push(without_invalid_samples({ values, items * d_width }, d_mended, bad),
                      d_ready);
        d_bad_values += bad;
        if (last)
            d_filter.finish(d_ready);

        this->get_tags_in_window(d_tags, 0, 0, items);
        for (tag_t& tag : d_tags) {
            tag.offset += this->nitems_written(0) + d_held - this->nitems_read(0);
            this->add_item_tag(0, tag);
        }
        d_held += items;
        this->consume_each(items);
    }

    Filter d_filter;
    std::size_t d_width;
    std::vector<Value> d_mended;
    std::vector<Value> d_ready;
    std::size_t d_sent = 0;   //!< values of d_ready
    std::uint64_t d_held = 0; //!< items taken and not yet given
    std::vector<tag_t> d_tags;
};

io_signature::sptr one_stream(std::size_t item_size)
{
    return io_signature::make(1, 1, int(item_size));
}

template <typename Interface, typename Filter>
class sample_filter_block final : public delayed_filter_block<Interface, Filter, sample>
{
public:
    sample_filter_block(const char* name,
                        double sample_rate,
                        double baud,
                        float threshold)
        : gr::block(name, one_stream(sizeof(sample)), one_stream(sizeof(sample))),
          delayed_filter_block<Interface, Filter, sample>(
              Filter(sample_rate / baud, threshold), 1)
    {
        require(baud > 0, "the baud must be positive, not ", baud);
    }

    std::uint64_t invalid_samples() const override { return this->d_bad_values; }
};

class noise_weigher_impl final
    : public delayed_filter_block<noise_weigher, weighing_filter, float>
{
public:
    noise_weigher_impl(weighing_filter filter, int tones)
        : gr::block("noise_weigher",
                    one_stream(tones * sizeof(float)),
                    one_stream(tones * sizeof(float))),
          delayed_filter_block(std::move(filter), tones)
    {
    }

    std::uint64_t invalid_cells() const override { return d_bad_values; }
};

} // namespace

impulse_blanker::sptr
impulse_blanker::make(double sample_rate, double baud, float threshold)
{
    return gnuradio::make_block_sptr<
        sample_filter_block<impulse_blanker, blanking_filter>>(
        "impulse_blanker", sample_rate, baud, threshold);
}

carrier_excisor::sptr
carrier_excisor::make(double sample_rate, double baud, float threshold)
{
    return gnuradio::make_block_sptr<
        sample_filter_block<carrier_excisor, excision_filter>>(
        "carrier_excisor", sample_rate, baud, threshold);
}

noise_weigher::sptr noise_weigher::make(int tones)
{
    return gnuradio::make_block_sptr<noise_weigher_impl>(weighing_filter(tones), tones);
}

} // namespace gr::permcode
