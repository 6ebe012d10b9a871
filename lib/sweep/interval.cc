// SPDX-License-Identifier: GPL-3.0-or-later
#include "sweep/interval.h"

#include "support/require.h"

#include <boost/math/special_functions/beta.hpp>

namespace gr::permcode {

std::pair<double, double> rate_interval(double events, double trials)
{
    require(events >= 0 && events <= trials && std::isfinite(trials), events,
            " events cannot happen in ", trials, " trials");
    constexpr double tail = 0.025;
    const double others = trials - events;
    return { events > 0 ? boost::math::ibeta_inv(events, others + 1, tail) : 0,
             others > 0 ? boost::math::ibetac_inv(events + 1, others, tail) : 1 };
}

} // namespace gr::permcode
