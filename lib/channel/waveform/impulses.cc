// SPDX-License-Identifier: GPL-3.0-or-later
// White Gaussian noise whose power jumps.
#include "channel/waveform/stage.h"

namespace gr::permcode {
namespace {

//! Noise in random periods of a symbol's length, on a grid with a random origin.
class gated_impulse_stage : public channel_stage
{
public:
    explicit gated_impulse_stage(random_source random)
        : d_random(random), d_phase(1 + d_random.uniform())
    {
    }

    void configure(const channel_settings& settings) override
    {
        d_rate = settings.impulse_rate;
        d_step = settings.baud / settings.sample_rate;
        d_amplitude = interference_amplitude(settings, settings.impulse_db);
    }

    void process(stream_piece& piece) override
    {
        if (d_rate == 0)
            return;
        for (sample& value : piece.samples) {
            if (d_phase >= 1) {
                d_phase -= 1;
                d_is_on = d_random.chance(d_rate);
            }
            d_phase += d_step;
            if (d_is_on)
                value += d_amplitude * d_random.complex_gaussian();
        }
    }

private:
    random_source d_random;
    double d_phase; //!< in symbol periods
    double d_step = 0;
    double d_rate = 0;
    float d_amplitude = 0;
    bool d_is_on = false;
};

//! Each sample holds a Poisson number of Gaussian impulses, over a Gaussian background.
class class_a_stage : public channel_stage
{
public:
    explicit class_a_stage(random_source random) : d_random(random) {}

    void configure(const channel_settings& settings) override
    {
        d_index = settings.class_a_index;
        d_chance_of_none = std::exp(-d_index);
        d_ratio = settings.class_a_gaussian_ratio;
        d_amplitude = interference_amplitude(settings, settings.class_a_db);
    }

    void process(stream_piece& piece) override
    {
        if (d_amplitude == 0)
            return;
        for (sample& value : piece.samples) {
            const double power = (impulse_count() / d_index + d_ratio) / (1 + d_ratio);
            value += d_amplitude * float(std::sqrt(power)) * d_random.complex_gaussian();
        }
    }

private:
    int impulse_count()
    {
        int count = 0;
        double product = d_random.uniform();
        for (; product > d_chance_of_none; ++count)
            product *= d_random.uniform();
        return count;
    }

    random_source d_random;
    double d_index = 1;
    double d_chance_of_none = 1;
    double d_ratio = 0;
    float d_amplitude = 0;
};

//! A burst at the same place in each half cycle of the mains.
class mains_stage : public channel_stage
{
public:
    explicit mains_stage(random_source random)
        : d_random(random), d_phase(d_random.uniform())
    {
    }

    void configure(const channel_settings& settings) override
    {
        d_step = 2 * settings.mains_frequency / settings.sample_rate;
        d_duty = 2 * settings.mains_frequency * settings.mains_width;
        d_amplitude = interference_amplitude(settings, settings.mains_db);
    }

    void process(stream_piece& piece) override
    {
        if (d_amplitude == 0)
            return;
        for (sample& value : piece.samples) {
            if (d_phase < d_duty)
                value += d_amplitude * d_random.complex_gaussian();
            d_phase += d_step;
            if (d_phase >= 1)
                d_phase -= 1;
        }
    }

private:
    random_source d_random;
    double d_phase; //!< in half cycles
    double d_step = 0;
    double d_duty = 0;
    float d_amplitude = 0;
};

} // namespace

stage_ptr make_gated_impulse_stage(random_source random)
{
    return std::make_unique<gated_impulse_stage>(random);
}

stage_ptr make_class_a_stage(random_source random)
{
    return std::make_unique<class_a_stage>(random);
}

stage_ptr make_mains_stage(random_source random)
{
    return std::make_unique<mains_stage>(random);
}

} // namespace gr::permcode
