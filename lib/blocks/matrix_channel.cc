// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/streams.h"
#include "channel/matrix_model.h"
#include "support/require.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/permcode/matrix_channel.h>

#include <atomic>

namespace gr::permcode {
namespace {

class matrix_channel_impl final : public matrix_channel
{
public:
    matrix_channel_impl(const code& code,
                        const matrix_impairments& impairments,
                        std::uint64_t seed,
                        const std::string& length_tag_key)
        : gr::sync_decimator(
              "matrix_channel",
              io_signature::make(1, 1, sizeof(symbol)),
              io_signature::make(1, 1, code.alphabet_size() * int(sizeof(float))),
              code.tones_per_slot()),
          d_fresh(code, impairments, seed), d_model(d_fresh),
          d_length_key(pmt::intern(length_tag_key))
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    std::uint64_t invalid_symbols() const override { return d_invalid_symbols; }

    int work(int slots,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        if (nitems_read(0) == 0) // a new run
            d_model = d_fresh;
        const std::size_t count = std::size_t(slots) * decimation();
        d_invalid_symbols +=
            d_model.apply({ static_cast<const symbol*>(inputs[0]), count },
                          static_cast<float*>(outputs[0]));

        get_tags_in_window(d_tags, 0, 0, count);
        for (tag_t& tag : d_tags) {
            tag.offset = nitems_written(0) + (tag.offset - nitems_read(0)) / decimation();
            if (const auto symbols = length_in(tag, d_length_key))
                tag.value = pmt::from_long(*symbols / long(decimation()));
            add_item_tag(0, tag);
        }
        return slots;
    }

private:
    matrix_model d_fresh;
    matrix_model d_model;
    std::atomic<std::uint64_t> d_invalid_symbols = 0;
    pmt::pmt_t d_length_key;
    std::vector<tag_t> d_tags;
};

} // namespace

matrix_channel::sptr matrix_channel::make(const code::sptr& code,
                                          const matrix_impairments& impairments,
                                          std::uint64_t seed,
                                          const std::string& length_tag_key)
{
    require(code != nullptr, "the matrix channel needs a code");
    return gnuradio::make_block_sptr<matrix_channel_impl>(*code, impairments, seed,
                                                          length_tag_key);
}

} // namespace gr::permcode
