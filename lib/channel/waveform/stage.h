// SPDX-License-Identifier: GPL-3.0-or-later
// The steps of the waveform channel.
#pragma once

#include "support/random.h"

#include <gnuradio/permcode/channel_simulator.h>

#include <deque>

namespace gr::permcode {

//! A piece of the stream, on its way through the stages.
struct stream_piece {
    std::vector<sample> samples;
    //! Rising positions in the stream, which stages that move samples move with them.
    std::vector<std::int64_t> marks;
    bool is_last = false;
};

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

stage_ptr make_spectrum_stage(random_source random);
stage_ptr make_propagation_stage(random_source random);
stage_ptr make_frequency_stage(random_source random);
stage_ptr make_carrier_stage(random_source random);
stage_ptr make_noise_band_stage(random_source random);
stage_ptr make_gated_impulse_stage(random_source random);
stage_ptr make_class_a_stage(random_source random);
stage_ptr make_mains_stage(random_source random);
stage_ptr make_recorded_noise_stage(random_source random);
stage_ptr make_background_stage(random_source random);
stage_ptr make_slip_stage(random_source random);

inline double power_ratio(double db) { return std::pow(10.0, db / 10); }

//! The RMS amplitude of complex interference at a level, or 0 if that is not set. A real
//! channel keeps only half of its power.
inline float interference_amplitude(const channel_settings& settings,
                                    std::optional<double> level_db)
{
    const double reference = settings.signal_power * (settings.is_real ? 2 : 1);
    return level_db ? float(std::sqrt(reference * power_ratio(*level_db))) : 0;
}

} // namespace gr::permcode
