// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/simd.h"
#include "dsp/tone_bank.h"

#include <array>

namespace gr::permcode {

//! How well a hop, which is a short run of slots, fits each of a grid of timings and
//! frequencies.
struct sync_scores {
    static constexpr int slots = 16;
    static constexpr int timings = 8;  //!< to a slot
    static constexpr int per_baud = 6; //!< steps of frequency
    static constexpr int reach = 3;    //!< such steps to each side of `middle`
    static constexpr int frequencies = 2 * reach + 1;

    template <typename T>
    using grid = std::array<std::array<T, timings>, frequencies>;

    int middle = 0;  //!< steps of frequency from the plan's tones
    float level = 0; //!< the magnitude of a typical slot's strongest tone
    //! That magnitude at each point, over its mean across the grid, less 1.
    grid<float> contrast{};
};

//! Scores hops without knowing their symbols: the better timing and frequency fit, the
//! more of each slot's energy gathers in one tone. Slots are rounded to the nearest
//! samples.
class sync_search
{
public:
    explicit sync_search(const tone_plan& plan);

    //! The samples of a hop and one slot more, from a `start` below 1.
    std::size_t samples_per_hop() const { return d_shifted.size(); }

    //! Timing 0 of the hop begins `start` samples into `samples`.
    sync_scores score(span<const sample> samples, double start, int middle);

    //! The cells of up to a hop and one slot, as from a tone bank `offset` Hz higher.
    void
    measure(span<const sample> samples, double start, double offset, span<sample> cells);

private:
    using slot_peaks = std::array<float, sync_scores::slots>;

    void shift(span<const sample> samples, double offset);
    void find_peaks(double start, std::array<slot_peaks, sync_scores::timings>& peaks);

    tone_bank d_bank;
    aligned_vector<sample> d_shifted;
    std::vector<float> d_magnitudes; //!< of every timing, at one frequency
    std::vector<float> d_floors;
};

} // namespace gr::permcode
