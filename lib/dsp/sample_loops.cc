// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sample_loops.h"

#include "dsp/phasor.h"
#include "dsp/simd.h"

#include <algorithm>

namespace gr::permcode {

PERMCODE_ALSO_AVX2 void
rotate(span<const sample> samples, sample* out, double phase, double step)
{
    constexpr std::size_t run = 32;
    std::array<sample, run> turns;
    const std::complex<double> one = phasor(step);
    std::complex<double> whole_run = 1;
    for (sample& next : turns) {
        next = sample(whole_run);
        whole_run *= one;
    }
    std::complex<double> start = phasor(phase);
    for (std::size_t done = 0; done < samples.size(); done += run, start *= whole_run) {
        const auto first = sample(start);
        const std::size_t count = std::min(run, samples.size() - done);
        for (std::size_t i = 0; i < count; ++i)
            out[done + i] = samples[done + i] * (turns[i] * first);
    }
}

PERMCODE_ALSO_AVX2 void sum_powers(span<const sample> samples, span<float> powers)
{
    const std::size_t floats = 2 * samples.size() / powers.size();
    const float* values = as_floats(samples.data());
    for (float& power : powers) {
        std::array<float, 16> sums{}; // apart, so that they are vectorised
        for (const float* end = values + floats; values < end; values += sums.size())
            for (std::size_t i = 0; i < sums.size(); ++i)
                sums[i] += values[i] * values[i];
        power = 0;
        for (std::size_t i = 0; i < 4; ++i)
            power += (sums[i] + sums[i + 4]) + (sums[i + 8] + sums[i + 12]);
    }
}

PERMCODE_ALSO_AVX2 float_run sum_of_runs(span<const float* const> runs)
{
    float_run sums{};
    for (const float* run : runs)
#pragma GCC unroll 64
        for (std::size_t i = 0; i < sums.size(); ++i)
            sums[i] += run[i];
    return sums;
}

} // namespace gr::permcode
