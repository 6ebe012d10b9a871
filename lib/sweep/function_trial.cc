// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoding/soft_cells.h"
#include "support/require.h"
#include "sweep/cell_trial.h"

#include <numeric>

namespace gr::permcode {
namespace {

constexpr int chunk_scale = 4; //!< longer chunks spread the cost of a call

class function_trial final : public cell_trial
{
public:
    function_trial(const code::sptr& code, channel_function channel, decisions kind)
        : cell_trial(code, chunk_scale * cached_slots(*code), kind),
          d_channel(std::move(channel))
    {
    }

private:
    void carry(random_source& random) override
    {
        std::visit([this](const auto& heard) { receive(heard); },
                   d_channel(sent_symbols(), random()));
    }

    void receive(const received_symbols& heard)
    {
        const auto& [symbols, lengths] = heard;
        require(int(lengths.size()) == chunk_blocks() &&
                    std::accumulate(lengths.begin(), lengths.end(), std::size_t(0)) ==
                        symbols.size(),
                "the channel must give ", chunk_blocks(), " blocks");
        std::vector<span<const symbol>> blocks;
        for (const symbol* next = symbols.data(); blocks.size() < lengths.size();
             next += blocks.back().size())
            blocks.emplace_back(next, lengths[blocks.size()]);
        decode(blocks, kind() != decisions::paper);
    }

    void receive(const std::vector<float>& heard)
    {
        require(heard.size() == cells(), "the channel must give ", cells(), " cells");
        if (kind() == decisions::soft)
            decode(matrix_of(heard));
        else
            decode_hard(heard);
    }

    void receive(const std::vector<sample>& heard)
    {
        require(heard.size() == cells(), "the channel must give ", cells(), " cells");
        if (kind() == decisions::coherent)
            return decode(matrix_of(heard));
        receive(cell_energies(heard));
    }

    channel_function d_channel;
};

} // namespace

trial_ptr
make_function_trial(const code::sptr& code, channel_function channel, decisions kind)
{
    return std::make_unique<function_trial>(code, std::move(channel), kind);
}

} // namespace gr::permcode
