// SPDX-License-Identifier: GPL-3.0-or-later
// What is always there: white noise, DC and recorded noise.
#include "channel/waveform/stage.h"

namespace gr::permcode {
namespace {

/*!
 * The variance of complex noise of density N0 is N0 times the sample rate. Its real part
 * has half the variance in half the bandwidth, so the same noise serves a real channel.
 */
double white_noise_variance(const channel_settings& settings)
{
    const double symbol_energy = settings.signal_power / settings.baud;
    double density = 0;
    if (settings.esn0_db)
        density = symbol_energy / power_ratio(*settings.esn0_db);
    if (settings.ebn0_db)
        density =
            symbol_energy / settings.bits_per_symbol / power_ratio(*settings.ebn0_db);
    return density * settings.sample_rate;
}

class background_stage : public channel_stage
{
public:
    explicit background_stage(random_source random) : d_random(random) {}

    void configure(const channel_settings& settings) override
    {
        d_deviation = float(std::sqrt(white_noise_variance(settings)));
        d_dc = 0;
        if (settings.dc_db)
            d_dc = float(std::sqrt(settings.signal_power * power_ratio(*settings.dc_db)));
    }

    void process(stream_piece& piece) override
    {
        if (d_dc != 0)
            for (sample& value : piece.samples)
                value += d_dc;
        if (d_deviation != 0)
            for (sample& value : piece.samples)
                value += d_deviation * d_random.complex_gaussian();
    }

private:
    random_source d_random;
    float d_deviation = 0;
    float d_dc = 0;
};

class recorded_noise_stage : public channel_stage
{
public:
    explicit recorded_noise_stage(random_source random) : d_start(random.uniform()) {}

    void configure(const channel_settings& settings) override
    {
        if (settings.recorded_noise.size() != d_noise.size())
            d_position = std::size_t(d_start * double(settings.recorded_noise.size()));
        d_noise = settings.recorded_noise;
        d_amplitude = interference_amplitude(settings, settings.recorded_noise_db);
    }

    void process(stream_piece& piece) override
    {
        if (d_noise.empty())
            return;
        for (sample& value : piece.samples) {
            value += d_amplitude * d_noise[d_position];
            if (++d_position == d_noise.size())
                d_position = 0;
        }
    }

private:
    double d_start;
    std::vector<sample> d_noise;
    std::size_t d_position = 0;
    float d_amplitude = 0;
};

} // namespace

stage_ptr make_background_stage(random_source random)
{
    return std::make_unique<background_stage>(random);
}

stage_ptr make_recorded_noise_stage(random_source random)
{
    return std::make_unique<recorded_noise_stage>(random);
}

} // namespace gr::permcode
