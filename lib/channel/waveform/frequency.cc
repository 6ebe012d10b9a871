// SPDX-License-Identifier: GPL-3.0-or-later
// Frequency offset and drift.
#include "channel/waveform/oscillator.h"
#include "channel/waveform/stage.h"

namespace gr::permcode {
namespace {

class frequency_stage : public channel_stage
{
public:
    void configure(const channel_settings& settings) override
    {
        d_sample_rate = settings.sample_rate;
        d_offset = settings.frequency_offset;
        d_drift = settings.drift;
        if (d_drift == 0)
            d_ramp = {};
    }

    void process(stream_piece& piece) override
    {
        if (d_offset == 0 && d_drift == 0)
            return;
        for (sample& value : piece.samples)
            value *= d_oscillator.next([this] {
                return (d_offset + d_ramp.next_run(d_drift, d_sample_rate)) /
                       d_sample_rate;
            });
    }

private:
    double d_sample_rate = 1;
    double d_offset = 0;
    double d_drift = 0;
    frequency_ramp d_ramp;
    oscillator d_oscillator;
};

} // namespace

stage_ptr make_frequency_stage(random_source)
{
    return std::make_unique<frequency_stage>();
}

} // namespace gr::permcode
