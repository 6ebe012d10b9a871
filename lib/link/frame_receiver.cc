// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_assembler.h"
#include "link/front_end.h"
#include "support/require.h"

#include <gnuradio/permcode/limits.h>
#include <gnuradio/permcode/link.h>

namespace gr::permcode {
namespace {

// Input is taken in pieces that stay in the cache, and keep the buffers small.
constexpr std::size_t piece_samples = 4096;

int widest_alphabet(const link_settings& settings)
{
    return std::max(word_size,
                    settings.inner_code ? settings.inner_code->alphabet_size() : 0);
}

//! In bauds, as is the next. The head sits half a baud low among an odd number of tones.
double search_reach(const link_settings& settings) { return settings.max_offset + 0.5; }

double half_width(const link_settings& settings)
{
    tone_plan{ widest_alphabet(settings), settings.sample_rate, settings.baud,
               settings.center }
        .validate();
    profile_named(settings.profile);
    require(settings.max_offset >= 0 && settings.max_offset <= limits::search_offset,
            "max_offset must be from 0 to ", limits::search_offset, " bauds, not ",
            settings.max_offset);
    return widest_alphabet(settings) / 2.0 + search_reach(settings) + 0.5;
}

} // namespace

struct frame_receiver::state {
    explicit state(const link_settings& settings)
        : front(settings, half_width(settings)), signal(front.oversampling()),
          unexcised(front.oversampling()),
          search(front.oversampling(), search_reach(settings)),
          assembler(settings, signal, unexcised),
          has_own_code(settings.inner_code != nullptr)
    {
        candidates.reserve(head_search::hop_symbols);
    }

    std::size_t hop_size() const
    {
        return head_search::hop_symbols * front.oversampling();
    }

    //! Everything advances in whole hops, so no result depends on how the input was cut.
    void take(span<const sample> cleaned, std::vector<received_frame>& frames)
    {
        if (has_own_code)
            unexcised.append(front.unexcised());
        while (!cleaned.empty()) {
            const auto more =
                cleaned.first(std::min(cleaned.size(), hop_size() - hop.size()));
            hop.insert(hop.end(), more.begin(), more.end());
            cleaned = cleaned.subspan(more.size());
            if (hop.size() == hop_size())
                finish_hop(frames);
        }
    }

    void finish_hop(std::vector<received_frame>& frames)
    {
        hop.resize(hop_size());
        signal.append(hop);
        search.push(hop, candidates);
        for (const sync_candidate& candidate : candidates)
            assembler.add(candidate);
        assembler.advance(false, frames);
        signal.forget_before(assembler.oldest_needed());
        unexcised.forget_before(assembler.oldest_needed());
        candidates.clear();
        hop.clear();
    }

    front_end front;
    baseband signal;
    baseband unexcised;
    head_search search;
    frame_assembler assembler;
    bool has_own_code;
    std::vector<sample> hop;
    std::vector<sync_candidate> candidates;
};

frame_receiver::frame_receiver(const link_settings& settings)
    : d_state(std::make_unique<state>(settings))
{
}

frame_receiver::~frame_receiver() = default;

std::vector<received_frame> frame_receiver::push(span<const sample> samples)
{
    std::vector<received_frame> frames;
    for (std::size_t done = 0; done < samples.size(); done += piece_samples) {
        const auto piece =
            samples.subspan(done, std::min(piece_samples, samples.size() - done));
        d_state->take(d_state->front.push(piece), frames);
    }
    return frames;
}

std::vector<received_frame> frame_receiver::finish()
{
    std::vector<received_frame> frames;
    d_state->take(d_state->front.finish(), frames);
    d_state->finish_hop(frames);
    d_state->assembler.advance(true, frames);
    d_state->signal.restart();
    d_state->unexcised.restart();
    d_state->search.restart();
    return frames;
}

std::uint64_t frame_receiver::invalid_samples() const
{
    return d_state->front.invalid_samples();
}

} // namespace gr::permcode
