// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/types.h>

#include <cmath>

namespace gr::permcode {

//! A phasor whose frequency may change smoothly. It is asked for once in each short run.
class oscillator
{
public:
    static constexpr int run_length = 32;

    explicit oscillator(double cycles = 0) : d_cycles(cycles) {}

    //! `frequency()` gives the mean cycles per sample of the next `run_length` samples.
    template <typename Frequency>
    sample next(Frequency&& frequency)
    {
        if (d_left == 0)
            start_run(frequency());
        --d_left;
        const sample value(d_phasor);
        d_phasor *= d_step;
        return value;
    }

private:
    void start_run(double frequency)
    {
        d_phasor = std::polar(1.0, 2 * M_PI * d_cycles);
        d_step = std::polar(1.0, 2 * M_PI * frequency);
        d_cycles += frequency * run_length;
        d_cycles -= std::floor(d_cycles);
        d_left = run_length;
    }

    double d_cycles;
    std::complex<double> d_phasor;
    std::complex<double> d_step;
    int d_left = 0;
};

//! How far a frequency has drifted, followed one run of an oscillator at a time.
class frequency_ramp
{
public:
    //! The mean offset in Hz during the next run.
    double next_run(double drift, double sample_rate)
    {
        const double change = drift * oscillator::run_length / sample_rate;
        d_offset += change;
        return d_offset - change / 2;
    }

private:
    double d_offset = 0;
};

} // namespace gr::permcode
