// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/waveform/chain.h"

#include "dsp/invalid_samples.h"

namespace gr::permcode {
namespace {

void keep_real_parts(std::vector<sample>& samples)
{
    for (sample& value : samples)
        value.imag(0);
}

} // namespace

waveform_chain::waveform_chain(const channel_settings& settings)
{
    configure(settings);
    restart();
}

void waveform_chain::configure(const channel_settings& settings)
{
    settings.validate();
    d_settings = settings;
    for (const stage_ptr& stage : d_stages)
        stage->configure(settings);
}

void waveform_chain::restart()
{
    // Each stage has its own random numbers, so that turning one on leaves the rest
    // alone.
    d_stages.clear();
    for (const auto make :
         { make_spectrum_stage, make_propagation_stage, make_frequency_stage,
           make_carrier_stage, make_noise_band_stage, make_gated_impulse_stage,
           make_class_a_stage, make_mains_stage, make_recorded_noise_stage,
           make_background_stage, make_slip_stage }) {
        d_stages.push_back(make(random_source(d_settings.seed, d_stages.size())));
        d_stages.back()->configure(d_settings);
    }
}

void waveform_chain::process(stream_piece& piece)
{
    std::vector<sample> repaired;
    without_invalid_samples<sample>(piece.samples, repaired, d_invalid_samples);
    if (!repaired.empty())
        piece.samples.swap(repaired);

    if (d_settings.is_real)
        keep_real_parts(piece.samples);
    for (const stage_ptr& stage : d_stages)
        stage->process(piece);
    if (d_settings.is_real)
        keep_real_parts(piece.samples);
    if (piece.is_last)
        restart();
}

channel_simulator::channel_simulator(const channel_settings& settings)
    : d_chain(std::make_unique<waveform_chain>(settings))
{
}

channel_simulator::~channel_simulator() = default;

std::vector<sample> channel_simulator::push(span<const sample> samples)
{
    constexpr std::size_t piece_length = 4096; // stays in the cache from stage to stage
    std::vector<sample> output;
    output.reserve(samples.size() + samples.size() / 64);
    stream_piece piece;
    for (std::size_t first = 0; first < samples.size(); first += piece_length) {
        const auto input =
            samples.subspan(first, std::min(piece_length, samples.size() - first));
        piece.samples.assign(input.begin(), input.end());
        d_chain->process(piece);
        output.insert(output.end(), piece.samples.begin(), piece.samples.end());
    }
    return output;
}

std::vector<sample> channel_simulator::finish()
{
    stream_piece piece;
    piece.is_last = true;
    d_chain->process(piece);
    return std::move(piece.samples);
}

std::uint64_t channel_simulator::invalid_samples() const
{
    return d_chain->invalid_samples();
}

} // namespace gr::permcode
