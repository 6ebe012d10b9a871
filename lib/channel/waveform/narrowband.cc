// SPDX-License-Identifier: GPL-3.0-or-later
// Carriers and bands of noise.
#include "channel/waveform/interpolation.h"
#include "channel/waveform/oscillator.h"
#include "channel/waveform/stage.h"

namespace gr::permcode {
namespace {

class carrier_source
{
public:
    explicit carrier_source(random_source random)
        : d_random(random), d_oscillator(d_random.uniform()), d_to(random_offset())
    {
    }

    void configure(const carrier& wanted, const channel_settings& settings)
    {
        d_carrier = wanted;
        d_sample_rate = settings.sample_rate;
        d_amplitude = interference_amplitude(settings, wanted.level_db);
    }

    sample next()
    {
        return d_amplitude * d_oscillator.next([this] {
            const double drifted = d_ramp.next_run(d_carrier.drift, d_sample_rate);
            return (d_carrier.frequency + drifted + next_wander()) / d_sample_rate;
        });
    }

private:
    double random_offset() { return 2 * d_random.uniform() - 1; }

    double next_wander()
    {
        if (d_progress >= 1) {
            d_from = std::exchange(d_to, random_offset());
            d_progress = 0;
        }
        const double eased = d_progress * d_progress * (3 - 2 * d_progress);
        d_progress += oscillator::run_length / (d_sample_rate * d_carrier.wander_time);
        return d_carrier.wander * (d_from + (d_to - d_from) * eased);
    }

    random_source d_random;
    oscillator d_oscillator;
    frequency_ramp d_ramp;
    carrier d_carrier;
    double d_sample_rate = 1;
    float d_amplitude = 0;
    double d_from = 0; //!< the glide's ends, as shares of the wander
    double d_to;
    double d_progress = 1;
};

//! White noise at a sample rate equal to the band's width, interpolated and shifted.
class band_source
{
public:
    explicit band_source(random_source random) : d_random(random) {}

    void configure(const noise_band& wanted, const channel_settings& settings)
    {
        d_frequency = wanted.frequency / settings.sample_rate;
        d_width = wanted.width / settings.sample_rate;
        d_line.set_bandwidth(d_width / 2);
        d_amplitude = interference_amplitude(settings, wanted.level_db) /
                      float(std::sqrt(sample_history::noise_gain()));
    }

    sample next()
    {
        const sample envelope =
            d_line.next([this](int stride) { return advance(stride); });
        return d_amplitude * envelope * d_oscillator.next([this] { return d_frequency; });
    }

private:
    sample advance(int stride)
    {
        for (d_fraction += stride * d_width; d_fraction >= 1; d_fraction -= 1)
            ++d_index;
        while (d_noise.end() <= d_index + sample_history::reach) {
            const sample value = d_random.complex_gaussian();
            d_noise.append({ &value, 1 });
            d_noise.forget_before(d_index - sample_history::reach);
        }
        return d_noise.at(d_index, d_fraction);
    }

    random_source d_random;
    sample_history d_noise;
    std::int64_t d_index = sample_history::reach;
    double d_fraction = 0;
    knot_line d_line;
    oscillator d_oscillator;
    double d_frequency = 0;
    double d_width = 0;
    float d_amplitude = 0;
};

//! Adds a `Source` for each entry of one list in the settings.
template <typename Source, auto list>
class source_list_stage : public channel_stage
{
public:
    explicit source_list_stage(random_source random) : d_random(random) {}

    void configure(const channel_settings& settings) override
    {
        const auto& wanted = settings.*list;
        while (d_sources.size() < wanted.size())
            d_sources.emplace_back(random_source(d_random()));
        d_sources.erase(d_sources.begin() + wanted.size(), d_sources.end());
        for (std::size_t i = 0; i < wanted.size(); ++i)
            d_sources[i].configure(wanted[i], settings);
    }

    void process(stream_piece& piece) override
    {
        for (Source& source : d_sources)
            for (sample& value : piece.samples)
                value += source.next();
    }

private:
    random_source d_random;
    std::vector<Source> d_sources;
};

} // namespace

stage_ptr make_carrier_stage(random_source random)
{
    using stage = source_list_stage<carrier_source, &channel_settings::carriers>;
    return std::make_unique<stage>(random);
}

stage_ptr make_noise_band_stage(random_source random)
{
    using stage = source_list_stage<band_source, &channel_settings::noise_bands>;
    return std::make_unique<stage>(random);
}

} // namespace gr::permcode
