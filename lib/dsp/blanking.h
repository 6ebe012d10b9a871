// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/hop_filter.h"

#include <array>

namespace gr::permcode {

/*!
 * Turns down impulses: stretches of up to about 8 symbols whose power is over `threshold`
 * times the usual. A burst of M-FSK has a steady power, so it passes at any level.
 */
class blanking_filter final : public hop_filter
{
public:
    blanking_filter(double samples_per_symbol, float threshold);

private:
    static constexpr int pieces = 64; //!< in a hop; each is about a quarter of a symbol

    struct hop_powers {
        std::array<float, pieces> piece{};
        float median = 0;
    };

    void filter(span<const sample> two_hops, span<sample> result) override;
    static hop_powers measure(span<const sample> hop);

    float d_threshold;
    hop_powers d_previous;
    hop_powers d_current;
};

} // namespace gr::permcode
