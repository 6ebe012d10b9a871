// SPDX-License-Identifier: GPL-3.0-or-later
// The steps of the waveform channel.
#pragma once

#include "support/random.h"

#include <gnuradio/permcode/channel_simulator.h>

#include <deque>
#include <functional>

namespace gr::permcode {

//! A piece of the stream, on its way through the stages.
struct stream_piece {
    std::vector<sample> samples;
    //! Rising positions in the stream, which stages that move samples move with them.
    std::vector<std::int64_t> marks;
    bool is_last = false;
};

//! A step that moves samples in time.
class channel_stage
{
public:
    virtual ~channel_stage() = default;

    //! Called before the first piece and for every change. Time and phases carry on.
    virtual void configure(const channel_settings& settings) = 0;
    //! A stage may hold samples and marks back, until the last piece.
    virtual void process(stream_piece& piece) = 0;
};

using stage_ptr = std::unique_ptr<channel_stage>;

stage_ptr make_spectrum_stage();
stage_ptr make_propagation_stage(random_source random);
stage_ptr make_slip_stage(random_source random);

//! A step that changes the next samples where they are, by the settings of the moment.
using channel_effect = std::function<void(span<sample>, const channel_settings&)>;

channel_effect frequency_effect(random_source random);
channel_effect carrier_effect(random_source random);
channel_effect noise_band_effect(random_source random);
channel_effect gated_impulse_effect(random_source random);
channel_effect class_a_effect(random_source random);
channel_effect mains_effect(random_source random);
channel_effect recorded_noise_effect(random_source random);
channel_effect background_effect(random_source random);

inline double power_ratio(double db) { return std::pow(10.0, db / 10); }

//! The RMS amplitude of complex interference. A real channel keeps half of its power.
inline float interference_amplitude(const channel_settings& settings, double level_db)
{
    const double reference = settings.signal_power * (settings.is_real ? 2 : 1);
    return float(std::sqrt(reference * power_ratio(level_db)));
}

} // namespace gr::permcode
