// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/blanking.h"
#include "dsp/downconverter.h"
#include "dsp/excision.h"

#include <gnuradio/permcode/link.h>

namespace gr::permcode {

//! Brings the band that may hold frames to 0 Hz, and clears it of impulses and carriers.
class front_end
{
public:
    //! `half_width` is in bauds.
    front_end(const link_settings& settings, double half_width);

    //! Output samples per symbol: a power of two, and at least 32.
    int oversampling() const { return d_oversampling; }
    std::uint64_t invalid_samples() const { return d_invalid_samples; }

    //! These return the next output, which lasts until either is called again.
    span<const sample> push(span<const sample> input);
    span<const sample> finish();
    //! What that call added to the same stream as it is before excision.
    span<const sample> unexcised() const { return d_unexcised; }

private:
    span<const sample> clean(bool last);

    int d_oversampling;
    downconverter d_downconverter;
    blanking_filter d_coarse_blanker;
    excision_filter d_excisor;
    blanking_filter d_blanker;
    std::vector<sample> d_mended, d_shifted, d_unexcised, d_excised, d_cleaned;
    std::uint64_t d_invalid_samples = 0;
};

} // namespace gr::permcode
