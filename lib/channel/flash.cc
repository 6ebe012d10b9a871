// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/rates.h"
#include "support/positions.h"
#include "support/random.h"

#include <gnuradio/permcode/flash.h>
#include <gnuradio/permcode/limits.h>

#include <algorithm>

namespace gr::permcode {

std::vector<float> to_charges(span<const symbol> word)
{
    std::vector<float> charges;
    for (const int position : positions_in(word))
        charges.push_back(float(word.size() - position));
    return charges;
}

std::vector<symbol> from_charges(span<const float> charges)
{
    require(charges.size() <= limits::block_length, "a word has at most ",
            limits::block_length, " cells, not ", charges.size());
    std::vector<symbol> word;
    for (int cell = 0; cell < int(charges.size()); ++cell)
        if (!std::isnan(charges[cell]))
            word.push_back(symbol(cell));
    std::stable_sort(word.begin(), word.end(),
                     [&](symbol a, symbol b) { return charges[a] > charges[b]; });
    word.resize(charges.size(), erasure);
    return word;
}

std::vector<float> flash_channel(span<const float> charges,
                                 const flash_impairments& impairments,
                                 std::uint64_t seed)
{
    const auto& [leakage, spread, drop] = impairments;
    require(leakage >= 0 && leakage < 1, "leakage must be at least 0 and below 1, not ",
            leakage);
    require(spread >= 0 && std::isfinite(spread), "spread must be at least 0, not ",
            spread);
    check_rate("drop_rate", drop);

    random_source random(seed);
    std::vector<float> aged;
    aged.reserve(charges.size());
    for (const float charge : charges) {
        double kept = 1 - std::clamp(leakage * (1 + spread * random.gaussian()), 0., 1.);
        if (random.chance(drop))
            kept *= random.uniform();
        aged.push_back(float(charge * kept));
    }
    return aged;
}

} // namespace gr::permcode
