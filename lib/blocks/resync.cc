// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/buffered_block.h"

#include <gnuradio/permcode/resync.h>

#include <boost/thread/synchronized_value.hpp>

#include <atomic>

namespace gr::permcode {
namespace {

template <typename Item>
class resync_impl final : public resync, public buffered_block<Item, Item>
{
    static constexpr bool soft = std::is_same_v<Item, float>;

    static gr::io_signature::sptr port(const code::sptr& code)
    {
        return one_stream<Item>(soft ? checked(code).alphabet_size() : 1);
    }

public:
    resync_impl(const code::sptr& code, resync_method method, int lookahead)
        : gr::block("resync", port(code), port(code)),
          d_make_finder([=] { return resynchroniser(code, method, soft, lookahead); }),
          d_finder(d_make_finder())
    {
    }

    resync_counts counts() const override { return d_counts.get(); }
    bool locked() const override { return d_locked; }

private:
    //! Each change of the detector's lock ends a stream: what follows a transmission may
    //! be withheld, and is not worth a search.
    std::size_t process(span<const Item> input, bool last) override
    {
        const std::size_t width = this->in_width();
        std::vector<std::pair<std::size_t, bool>> changes;
        for (const tag_t& tag : this->tags())
            if (tag.key == keys::signal_lock && pmt::is_bool(tag.value)) {
                const bool found = pmt::is_true(tag.value);
                changes.emplace_back(tag.offset + (found ? 0 : 1) - this->position(),
                                     found);
            }
        std::size_t used = 0;
        for (const auto& [end, found] : changes) {
            if (end > used)
                used += cut(input.first(end * width).subspan(used * width), used, true);
            d_has_signal = found;
        }
        return used + cut(input.subspan(used * width), used, last);
    }

    std::vector<found_block> find(span<const Item> input, bool last)
    {
        const int width = int(this->in_width());
        if constexpr (soft)
            return d_finder.cut({ input.data(), width, int(input.size() / width) }, last);
        else
            return d_finder.cut(input, last);
    }

    //! `input` starts `skipped` items into the queue. Returns the items that were used.
    std::size_t cut(span<const Item> input, std::size_t skipped, bool last)
    {
        const std::size_t width = this->in_width();
        const std::vector<found_block> blocks =
            d_has_signal ? find(input, last) : d_finder.pass(input.size() / width, last);

        std::size_t used = 0;
        for (const found_block& block : blocks) {
            mark(block);
            const std::size_t start = d_origin + block.start - this->position() - skipped;
            used = start + block.length;
            this->output().insert(this->output().end(), input.begin() + start * width,
                                  input.begin() + used * width);
        }
        return used;
    }

    void mark(const found_block& block)
    {
        const std::uint64_t offset = this->output_position();
        add_item_tag(0, offset, keys::block_length, pmt::from_long(block.length));
        if (block.slip != 0)
            add_item_tag(0, offset, keys::slip, pmt::from_long(block.slip));
        if (block.locked != d_locked)
            add_item_tag(0, offset, d_lock_key, pmt::from_bool(block.locked));
        count(block);

        const std::uint64_t start = d_origin + block.start;
        for (auto& tags = this->tags();
             !tags.empty() && tags.front().offset < start + block.length;
             tags.pop_front()) {
            tag_t& tag = tags.front();
            tag.offset = offset + std::max(tag.offset, start) - start;
            if (tag.key != keys::block_length)
                add_item_tag(0, tag);
        }
    }

    void count(const found_block& block)
    {
        auto counts = d_counts.synchronize();
        ++counts->blocks;
        counts->slips += block.slip != 0;
        counts->lock_losses += d_locked && !block.locked;
        d_locked = block.locked;
    }

    void restart() override
    {
        d_finder = d_make_finder();
        d_origin = this->position();
        d_has_signal = true;
        d_counts = resync_counts{};
        d_locked = false;
    }

    std::function<resynchroniser()> d_make_finder;
    resynchroniser d_finder;
    std::uint64_t d_origin = 0; //!< the offset from which d_finder counts
    bool d_has_signal = true;
    pmt::pmt_t d_lock_key = pmt::intern("lock");
    boost::synchronized_value<resync_counts> d_counts;
    std::atomic<bool> d_locked = false;
};

} // namespace

resync::sptr
resync::make(const code::sptr& code, resync_method method, bool soft, int lookahead)
{
    if (soft)
        return gnuradio::make_block_sptr<resync_impl<float>>(code, method, lookahead);
    return gnuradio::make_block_sptr<resync_impl<symbol>>(code, method, lookahead);
}

} // namespace gr::permcode
