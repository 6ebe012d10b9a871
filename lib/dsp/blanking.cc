// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/blanking.h"

#include "dsp/simd.h"
#include "support/median.h"
#include "support/require.h"

#include <cmath>

namespace gr::permcode {
namespace {

constexpr double most_samples_per_symbol = 65536;
// The power of fewer samples varies too much to tell an impulse from noise.
constexpr long shortest_piece = 8;

std::size_t piece_length(double samples_per_symbol)
{
    require(samples_per_symbol >= 1 && samples_per_symbol <= most_samples_per_symbol,
            "the blanker takes 1 to ", most_samples_per_symbol,
            " samples per symbol, not ", samples_per_symbol);
    return shortest_piece *
           std::max(1L, std::lround(samples_per_symbol / 4 / shortest_piece));
}

} // namespace

blanking_filter::blanking_filter(double samples_per_symbol, float threshold)
    : hop_filter(pieces * piece_length(samples_per_symbol)), d_threshold(threshold)
{
    require(threshold > 1 && std::isfinite(threshold),
            "the blanker's threshold must be finite and above 1, not ", threshold);
}

blanking_filter::hop_powers blanking_filter::measure(span<const sample> hop)
{
    const std::size_t length = hop.size() / pieces;
    hop_powers powers;
    for (int piece = 0; piece < pieces; ++piece) {
        std::array<float, 2 * shortest_piece>
            sums{}; // apart, so that they are vectorised
        const float* values = as_floats(&hop[piece * length]);
        for (std::size_t done = 0; done < 2 * length; done += sums.size())
            for (std::size_t i = 0; i < sums.size(); ++i)
                sums[i] += values[done + i] * values[done + i];
        for (std::size_t i = 0; i < 4; ++i)
            powers.piece[piece] += (sums[i] + sums[i + 4]) + (sums[i + 8] + sums[i + 12]);
    }
    auto sorted = powers.piece;
    powers.median = median_in_place(sorted);
    return powers;
}

void blanking_filter::filter(span<const sample> two_hops, span<sample> result)
{
    const hop_powers next = measure(two_hops.subspan(result.size()));
    // The largest of the three, so that the edge of a strong burst is no impulse.
    const float usual = std::max({ d_previous.median, d_current.median, next.median });

    std::copy_n(two_hops.begin(), result.size(), result.begin());
    const std::size_t length = result.size() / pieces;
    const auto& power = d_current.piece;
    for (int piece = 0; piece < pieces; ++piece) {
        const float before = piece > 0 ? power[piece - 1] : d_previous.piece.back();
        const float after = piece + 1 < pieces ? power[piece + 1] : next.piece.front();
        const float smoothed = (before + after) / 4 + power[piece] / 2;
        if (smoothed <= d_threshold * usual || power[piece] <= usual)
            continue;
        // A sample deserves a weight of one over its noise power.
        for (sample& value : result.subspan(piece * length, length))
            value *= usual / power[piece];
    }
    d_previous = std::exchange(d_current, next);
}

} // namespace gr::permcode
