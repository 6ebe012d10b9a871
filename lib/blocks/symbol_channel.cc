// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/buffered_block.h"
#include "channel/symbol_impairer.h"

#include <gnuradio/permcode/symbol_channel.h>

namespace gr::permcode {
namespace {

class symbol_channel_impl final : public symbol_channel,
                                  public buffered_block<symbol, symbol>
{
public:
    explicit symbol_channel_impl(const symbol_impairer& fresh)
        : gr::block("symbol_channel", one_stream<symbol>(), one_stream<symbol>()),
          d_fresh(fresh), d_channel(fresh)
    {
    }

private:
    std::size_t process(span<const symbol> symbols, bool last) override
    {
        std::size_t sent = 0;
        for (; !tags().empty(); tags().pop_front()) {
            gr::tag_t& tag = tags().front();
            const std::size_t place = tag.offset - position();
            d_channel.send(symbols.subspan(sent, place - sent), output());
            sent = place;
            tag.offset = output_position() + d_channel.held();
            add_item_tag(0, tag);
        }
        d_channel.send(symbols.subspan(sent), output());
        if (last)
            d_channel.flush(output());
        return symbols.size();
    }

    bool holds_items() const override { return d_channel.held() > 0; }
    void restart() override { d_channel = d_fresh; }

    symbol_impairer d_fresh;
    symbol_impairer d_channel;
};

} // namespace

symbol_channel::sptr symbol_channel::make(int alphabet_size,
                                          const symbol_impairments& faults,
                                          std::uint64_t seed)
{
    return gnuradio::make_block_sptr<symbol_channel_impl>(
        symbol_impairer(alphabet_size, faults, random_source(seed)));
}

} // namespace gr::permcode
