// SPDX-License-Identifier: GPL-3.0-or-later
// Tones a whole number of bauds apart, about any center: a pruned FFT with one slot in
// each lane.
//
// A cell is the slot, read as a polynomial, at z = exp(-2 pi i f / sample_rate). For a
// slot of n samples, z^(n/2) is some c for the even tones and -c for the odd ones, so
// low + c high and low - c high are two such problems of half the size. Halving stops
// at one tone per problem, and what is left of its polynomial is summed directly.
#include "dsp/phasor.h"
#include "dsp/simd.h"
#include "dsp/tone_kernel.h"
#include "support/bits.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/fft_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include "dsp/lanes-inl.h"

#ifndef PERMCODE_FFT_TABLES // this file is read once for each target
#define PERMCODE_FFT_TABLES
namespace gr::permcode {
namespace {

struct fft_tables {
    int tones;
    int length;  //!< samples in a slot
    int levels;  //!< of halving
    float scale; //!< from a sum to a mean
    //! c, c^2 and c^3 for problem p, whose halves are 2p and 2p + 1.
    std::vector<std::array<sample, 3>> turns;
    std::vector<int> leaf_tones; //!< which tone each of the smallest problems gives
    std::vector<sample> powers;  //!< of their z, in the order of the last pass
    aligned_vector<float> work;
    aligned_vector<float> spare;
    aligned_vector<float> results;
};

} // namespace
} // namespace gr::permcode
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::permcode::HWY_NAMESPACE {
namespace {

constexpr int step = 2 * lanes; // floats from one sample to the next in `work`

//! `low` and `high` become low + factor high, and low - factor high.
HWY_INLINE void halve(const sample& factor, complex_vector& low, complex_vector& high)
{
    const floats two = hn::Set(full, 2);
    const complex_vector sum = multiply_add(broadcast(factor), high, low);
    high = { hn::MulSub(two, low.real, sum.real), hn::MulSub(two, low.imag, sum.imag) };
    low = sum;
}

//! Halves `Radix` parts until each stands alone. `turns` are the powers of c from 1 up.
template <int Radix>
HWY_INLINE void split(complex_vector* x, const sample* turns)
{
    if constexpr (Radix == 2) {
        halve(turns[0], x[0], x[1]);
    } else if constexpr (Radix == 4) {
        // In this order a third of the steps are additions, which have their own units.
        x[1] = multiply(broadcast(turns[0]), x[1]);
        halve(turns[1], x[0], x[2]);
        halve(turns[2], x[1], x[3]);
        const complex_vector a = x[0], b = x[1], c = x[2], d = x[3];
        x[0] = { a.real + b.real, a.imag + b.imag };
        x[1] = { a.real - b.real, a.imag - b.imag };
        x[2] = { c.real + d.imag, c.imag - d.real };
        x[3] = { c.real - d.imag, c.imag + d.real };
    }
}

//! Slots that fill the lanes.
struct batch {
    const float* samples;
    bool energies;
};

//! Sample `at` of each slot and the next, from each of `Radix` equal parts of the slots.
template <int Radix>
HWY_INLINE void load_pairs(const float* samples,
                           std::ptrdiff_t stride,
                           std::ptrdiff_t at,
                           complex_vector (&x)[2][Radix])
{
    constexpr std::ptrdiff_t least_lead = 1024; // floats; covers the latency of memory
    const std::ptrdiff_t width = 2 * Radix * stride;
#pragma GCC unroll 4
    for (int i = 0; i < Radix; ++i) {
        floats v[4];
        load_columns(samples + 2 * (at + i * stride), width, v);
        x[0][i] = { v[0], v[1] };
        x[1][i] = { v[2], v[3] };
    }
    // The processor cannot foresee so many streams. Fetch as much of a later batch.
    const float* ahead =
        samples + std::max(lanes * width, least_lead) + 2 * lanes * at * Radix;
    for (int line = 0; line < 4 * Radix * lanes; line += 16)
        hwy::Prefetch(ahead + line);
}

//! Splits each problem of a level into `Radix`, in registers. Loads and stores cost as
//! much as the arithmetic, so the first pass also transposes the samples, and the last
//! also sums the leaves.
template <int Radix, bool First, bool Last>
HWY_INLINE void pass(fft_tables& tables, int level, batch input)
{
    constexpr int together = First ? 2 : 1;
    const std::ptrdiff_t stride = unsigned(tables.length >> level) / Radix;
    const auto* all_turns = tables.turns.data();
    const sample* powers = tables.powers.data();
    const int* tones = tables.leaf_tones.data();
    const floats scale =
        hn::Set(full, input.energies ? tables.scale * tables.scale : tables.scale);
    float* work = tables.work.data();
    float* results = tables.results.data();

    for (int problem = 1 << level; problem < 2 << level; ++problem) {
        const std::array<sample, 3> turns = all_turns[problem];
        complex_vector sums[Radix];
        const auto split_at = [&](std::ptrdiff_t at, bool opening)
            __attribute__((always_inline))
        {
            complex_vector x[2][Radix];
            if constexpr (First)
                load_pairs<Radix>(input.samples, stride, at, x);
            for (int i = 0; !First && i < Radix; ++i)
                x[0][i] = load(work + (at + i * stride) * step);
#pragma GCC unroll 2
            for (int next = 0; next < together; ++next) {
                split<Radix>(x[next], turns.data());
                for (int i = 0; i < Radix; ++i)
                    if (!Last)
                        store(x[next][i], work + (at + next + i * stride) * step);
                    else if (opening && next == 0)
                        sums[i] = x[next][i];
                    else
                        sums[i] = multiply_add(broadcast(*powers++), x[next][i], sums[i]);
            }
        };
        if (Last)
            split_at(0, true);
        for (std::ptrdiff_t at = Last ? together : 0; at < stride; at += together)
            split_at(at, false);
        work += Radix * stride * step;

#pragma GCC unroll 4
        for (int i = 0; i < (Last ? Radix : 0); ++i, ++tones) {
            const auto [real, imag] = sums[i];
            if (input.energies)
                hn::Store(norm(sums[i]) * scale, full, results + *tones * lanes);
            else
                store({ real * scale, imag * scale }, results + *tones * step);
        }
    }
}

HWY_INLINE void all_passes(fft_tables& tables, batch input)
{
    if (tables.levels == 2 && tables.length % 8 == 0)
        return pass<4, true, true>(tables, 0, input);
    int level = 0;
    if (tables.levels > 2) {
        pass<4, true, false>(tables, 0, input);
        level = 2;
    } else {
        pass<1, true, false>(tables, 0, input);
    }
    for (; level + 2 < tables.levels; level += 2)
        pass<4, false, false>(tables, level, input);
    if (level + 2 == tables.levels)
        pass<4, false, true>(tables, level, input);
    else
        pass<2, false, true>(tables, level, input);
}

void transform(
    fft_tables& tables, const float* in, std::size_t slots, bool energies, float* out)
{
    const int in_width = 2 * tables.length;
    const int out_width = (energies ? 1 : 2) * tables.tones;
    for (std::size_t done = 0; done < slots; done += lanes) {
        const float* from = in + done * in_width;
        float* to = out + done * out_width;
        // The last few slots go through a buffer that fills every lane.
        const std::size_t left = slots - done;
        float* spare = left < lanes ? tables.spare.data() : nullptr;
        if (spare)
            std::copy_n(from, left * in_width, spare);
        all_passes(tables, { spare ? spare : from, energies });
        lanes_to_rows(tables.results.data(), out_width, spare ? spare : to);
        if (spare)
            std::copy_n(spare, left * out_width, to);
    }
}

} // namespace
} // namespace gr::permcode::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::permcode {
namespace {

HWY_EXPORT(transform);

int reverse_bits(int value, int bits)
{
    int reversed = 0;
    for (int i = 0; i < bits; ++i)
        reversed = reversed << 1 | (value >> i & 1);
    return reversed;
}

class fft_kernel final : public tone_kernel
{
public:
    fft_kernel(const tone_plan& plan, int length, int levels, int bins_apart)
        : d_tables{ plan.tones, length, levels, 1 / float(length) }
    {
        const auto power = [&](int bin, int exponent) {
            const double frequency = plan.frequency(0) + bin * plan.baud;
            return sample(phasor(-frequency / plan.sample_rate * exponent));
        };
        d_tables.turns.resize(1 << levels); // problems count from 1
        for (int level = 0; level < levels; level += 2) {
            const int part = length >> std::min(level + 2, levels);
            for (int i = 0; i < 1 << level; ++i)
                for (int k = 0; k < 3; ++k)
                    d_tables.turns[(1 << level) + i][k] =
                        power(reverse_bits(i, level), (k + 1) * part);
        }
        // A leaf gives any one bin of those that end in its bits. Some give no tone.
        d_tables.leaf_tones.assign(1 << levels, plan.tones);
        for (int tone = 0; tone < plan.tones; ++tone)
            d_tables.leaf_tones[reverse_bits(tone * bins_apart, levels)] = tone;
        const int last_radix = levels % 2 == 0 ? 4 : 2;
        for (int first = 0; first < 1 << levels; first += last_radix)
            for (int term = 1; term < length >> levels; ++term)
                for (int leaf = first; leaf < first + last_radix; ++leaf)
                    d_tables.powers.push_back(
                        power(d_tables.leaf_tones[leaf] * bins_apart, term));
        d_tables.work.resize(2 * length * max_lanes);
        d_tables.spare.resize(2 * length * max_lanes);
        d_tables.results.resize((2 << levels) * max_lanes);
    }

    void measure(const sample* samples,
                 slot_clock clock,
                 std::size_t slots,
                 bool energies,
                 float* out) override
    {
        HWY_DYNAMIC_DISPATCH(transform)
        (d_tables, as_floats(samples + clock.position()), slots, energies, out);
    }

private:
    fft_tables d_tables;
};

} // namespace

std::unique_ptr<tone_kernel> make_fft_kernel(const tone_plan& plan)
{
    const slot_clock clock(plan.samples_per_symbol());
    const int length = clock.shortest();
    const int bins_apart = int(std::lround(plan.tone_spacing() / plan.baud));
    const int wasted_levels = floor_log2(bins_apart & -bins_apart);
    const int levels = ceil_log2(plan.tones) + wasted_levels;
    // Slots much longer than this leave the cache, and then the matrix does better.
    const int longest = std::min(64 << std::min(levels, 9), 1 << 15);
    if (length != clock.longest() || length % (1 << levels) != 0 || length > longest ||
        (wasted_levels > 0 && plan.tones <= 8 << wasted_levels) ||
        std::abs(plan.tone_spacing() - bins_apart * plan.baud) > 1e-12 * plan.baud)
        return nullptr;
    return std::make_unique<fft_kernel>(plan, length, levels, bins_apart);
}

} // namespace gr::permcode
#endif
