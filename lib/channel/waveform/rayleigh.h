// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/waveform/interpolation.h"
#include "support/random.h"

namespace gr::permcode {

/*!
 * A Rayleigh-fading gain of mean power 1, in Clarke's model: the sum of equal waves that
 * arrive from all around, each shifted by the cosine of its angle.
 */
class rayleigh_gain
{
public:
    explicit rayleigh_gain(random_source& random)
    {
        // One wave in each sector, so that every run has the whole Doppler spectrum.
        for (int sector = 0; sector < wave_count; ++sector) {
            wave& next = d_waves[sector];
            next.shift = std::cos(M_PI * (sector + random.uniform()) / wave_count);
            next.phasor =
                std::polar(1 / std::sqrt(wave_count), 2 * M_PI * random.uniform());
        }
    }

    //! The largest shift, in cycles per sample.
    void set_doppler(double doppler)
    {
        d_doppler = doppler;
        d_line.set_bandwidth(doppler);
        d_stride = -1;
    }

    sample next()
    {
        return d_line.next([this](int stride) { return advance(stride); });
    }

private:
    static constexpr int wave_count = 64;

    struct wave {
        double shift;
        std::complex<double> phasor;
        std::complex<double> step;
    };

    sample advance(int stride)
    {
        if (std::exchange(d_stride, stride) != stride)
            for (wave& each : d_waves)
                each.step = std::polar(1.0, 2 * M_PI * d_doppler * each.shift * stride);
        std::complex<double> sum;
        for (wave& each : d_waves)
            sum += each.phasor *= each.step;
        return sample(sum);
    }

    std::array<wave, wave_count> d_waves{};
    knot_line d_line;
    double d_doppler = 0;
    int d_stride = -1; //!< the samples that each wave's step spans
};

} // namespace gr::permcode
