// SPDX-License-Identifier: GPL-3.0-or-later
// The tone bank against batched FFTW, with the input in cache.
#include "support/fftw_bank.h"

using namespace gr::permcode;
using namespace gr::permcode::bench;

int main()
{
    for (const fsk_case shape : fsk_cases) {
        auto signal = shape.noisy_signal(shape.plan(0), cached_samples);
        auto peer = fftw_bank::tuned(shape, signal);
        report(shape.name(), "batched FFTW", sample_unit,
               race_fftw(shape, peer, signal, 100));
    }
}
