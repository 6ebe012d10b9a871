// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/front_end.h"

#include "dsp/invalid_samples.h"

namespace gr::permcode {
namespace {

// Phases are combined across a word, which needs its timing to 1/32 of a symbol.
constexpr int least_oversampling = 32;
// Rate over bandwidth. The excess shortens the filter, and makes impulses easier to see.
constexpr double least_excess = 1.6;
// Excision would smear a huge impulse over many symbols, so those go first. Blanking
// anything less would chop up the carriers, and spread them beyond excision.
constexpr float coarse_blanking_threshold = 20;
// As low as they can be while white noise, and the lines in the spectrum of a strong
// frame, seldom reach them.
constexpr float excision_threshold = 7;
constexpr float blanking_threshold = 2.2F;
constexpr double widest_interference = 4; // bauds: half of a frame's tones

int oversampling_for(double half_width)
{
    int oversampling = least_oversampling;
    while (oversampling < least_excess * 2 * half_width)
        oversampling *= 2;
    return oversampling;
}

} // namespace

front_end::front_end(const link_settings& settings, double half_width)
    : d_oversampling(oversampling_for(half_width)),
      d_downconverter(settings.sample_rate,
                      settings.center,
                      d_oversampling * settings.baud,
                      half_width * settings.baud),
      d_coarse_blanker(d_oversampling, coarse_blanking_threshold),
      d_excisor(d_oversampling, excision_threshold, widest_interference),
      d_blanker(d_oversampling, blanking_threshold)
{
}

span<const sample> front_end::clean(bool last)
{
    const auto run = [last](hop_filter& stage, span<const sample> input,
                            std::vector<sample>& output) {
        output.clear();
        stage.push(input, output);
        if (last)
            stage.finish(output);
    };
    run(d_coarse_blanker, d_shifted, d_unexcised);
    run(d_excisor, d_unexcised, d_excised);
    run(d_blanker, d_excised, d_cleaned);
    d_shifted.clear();
    return d_cleaned;
}

span<const sample> front_end::push(span<const sample> input)
{
    d_downconverter.push(without_invalid_samples(input, d_mended, d_invalid_samples),
                         d_shifted);
    return clean(false);
}

span<const sample> front_end::finish()
{
    d_downconverter.finish(d_shifted);
    return clean(true);
}

} // namespace gr::permcode
