// SPDX-License-Identifier: GPL-3.0-or-later
// Noise that fills the whole band: impulsive, recorded and white.
#include "channel/waveform/stage.h"

namespace gr::permcode {
namespace {

//! Knuth's method, for a mean of -ln(`chance_of_none`).
int poisson_count(random_source& random, double chance_of_none)
{
    int count = 0;
    for (double product = random.uniform(); product > chance_of_none; ++count)
        product *= random.uniform();
    return count;
}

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

} // namespace

//! Noise in random periods of a symbol's length, on a grid with a random origin.
channel_effect gated_impulse_effect(random_source random)
{
    double phase = 1 + random.uniform(); // in symbol periods
    bool is_on = false;
    return [=](span<sample> samples, const channel_settings& settings) mutable {
        if (settings.impulse_rate == 0)
            return;
        const double step = settings.baud / settings.sample_rate;
        const float amplitude = interference_amplitude(settings, settings.impulse_db);
        for (sample& value : samples) {
            if (phase >= 1) {
                phase -= 1;
                is_on = random.chance(settings.impulse_rate);
            }
            phase += step;
            if (is_on)
                value += amplitude * random.complex_gaussian();
        }
    };
}

//! Each sample holds a Poisson number of Gaussian impulses, over a Gaussian background.
channel_effect class_a_effect(random_source random)
{
    return [=](span<sample> samples, const channel_settings& settings) mutable {
        if (!settings.class_a_db)
            return;
        const double index = settings.class_a_index, chance_of_none = std::exp(-index);
        const double ratio = settings.class_a_gaussian_ratio;
        const float amplitude = interference_amplitude(settings, *settings.class_a_db);
        for (sample& value : samples) {
            const int impulses = poisson_count(random, chance_of_none);
            const double power = (impulses / index + ratio) / (1 + ratio);
            value += amplitude * float(std::sqrt(power)) * random.complex_gaussian();
        }
    };
}

//! A burst at the same place in each half cycle of the mains.
channel_effect mains_effect(random_source random)
{
    double phase = random.uniform(); // in half cycles
    return [=](span<sample> samples, const channel_settings& settings) mutable {
        if (!settings.mains_db)
            return;
        const double step = 2 * settings.mains_frequency / settings.sample_rate;
        const double duty = 2 * settings.mains_frequency * settings.mains_width;
        const float amplitude = interference_amplitude(settings, *settings.mains_db);
        for (sample& value : samples) {
            if (phase < duty)
                value += amplitude * random.complex_gaussian();
            phase += step;
            if (phase >= 1)
                phase -= 1;
        }
    };
}

//! A recording of another length starts again, at the same random share of it.
channel_effect recorded_noise_effect(random_source random)
{
    const double start = random.uniform();
    std::size_t length = 0, position = 0;
    return [=](span<sample> samples, const channel_settings& settings) mutable {
        const std::vector<sample>& noise = settings.recorded_noise;
        if (std::exchange(length, noise.size()) != noise.size())
            position = std::size_t(start * double(length));
        if (noise.empty())
            return;
        const float amplitude =
            interference_amplitude(settings, settings.recorded_noise_db);
        for (sample& value : samples) {
            value += amplitude * noise[position];
            if (++position == length)
                position = 0;
        }
    };
}

//! DC and white noise.
channel_effect background_effect(random_source random)
{
    return [=](span<sample> samples, const channel_settings& settings) mutable {
        if (settings.dc_db) {
            const auto dc =
                float(std::sqrt(settings.signal_power * power_ratio(*settings.dc_db)));
            for (sample& value : samples)
                value += dc;
        }
        const auto deviation = float(std::sqrt(white_noise_variance(settings)));
        if (deviation != 0)
            for (sample& value : samples)
                value += deviation * random.complex_gaussian();
    };
}

} // namespace gr::permcode
