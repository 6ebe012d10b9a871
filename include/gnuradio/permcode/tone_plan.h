// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/api.h>

namespace gr::permcode {

//! Where the tones of an M-FSK signal lie, and how long each lasts.
struct PERMCODE_API tone_plan {
    int tones = 8;
    double sample_rate = 8000;
    double baud = 100;
    double center = 0;  //!< Hz, the middle of the tones
    double spacing = 0; //!< Hz between tones; 0 means the baud

    double tone_spacing() const { return spacing == 0 ? baud : spacing; }
    double samples_per_symbol() const { return sample_rate / baud; }
    double frequency(int tone) const
    {
        return center + (tone - (tones - 1) / 2.0) * tone_spacing();
    }

    //! Throws std::invalid_argument for tones beyond half the sample rate or closer
    //! than the baud, naming the value and the rule.
    void validate() const;
};

} // namespace gr::permcode
