// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/batched_fft.h"

#include <gnuradio/fft/fft.h>

#include <fftw3.h>

namespace gr::permcode {
namespace {

// FFTW's planner is shared by the whole process, and GNU Radio owns its lock.
void destroy(fftwf_plan plan)
{
    const std::scoped_lock lock(fft::planner::mutex());
    fftwf_destroy_plan(plan);
}

} // namespace

batched_fft::batched_fft(int size, int count, direction way)
    : d_input(std::size_t(size) * count), d_output(d_input.size()),
      d_plan(nullptr, destroy)
{
    const std::scoped_lock lock(fft::planner::mutex());
    d_plan.reset(fftwf_plan_many_dft(
        1, &size, count, reinterpret_cast<fftwf_complex*>(d_input.data()), nullptr, 1,
        size, reinterpret_cast<fftwf_complex*>(d_output.data()), nullptr, 1, size,
        way == direction::forward ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE));
}

span<const sample> batched_fft::execute()
{
    fftwf_execute(d_plan.get());
    return d_output;
}

} // namespace gr::permcode
