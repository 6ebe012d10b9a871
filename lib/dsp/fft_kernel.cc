// SPDX-License-Identifier: GPL-3.0-or-later
// Tones spaced at the baud, about any center: a pruned FFT with one slot in each lane.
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

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/fft_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "dsp/transpose-inl.h"

#ifndef PERMCODE_FFT_TABLES // this file is read once for each target
#define PERMCODE_FFT_TABLES
namespace gr::permcode {
namespace {

struct fft_tables {
    int tones;
    int length;                 //!< samples in a slot
    int levels;                 //!< of halving
    std::vector<sample> splits; //!< c of problem p, whose halves are 2p and 2p + 1
    std::vector<int> leaves;    //!< where each tone's polynomial ends up, in samples
    std::vector<sample> powers; //!< of each tone's z, over `length`
    aligned_vector<float> work;
    aligned_vector<float> results;
};

} // namespace
} // namespace gr::permcode
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::permcode::HWY_NAMESPACE {
namespace {

constexpr int step = 2 * lanes; // floats from one sample to the next in `work`

struct complex_vector {
    floats real, imag;
};

HWY_INLINE complex_vector load(const float* from)
{
    return { hn::Load(full, from), hn::Load(full, from + lanes) };
}

HWY_INLINE void store(const complex_vector& value, float* to)
{
    hn::Store(value.real, full, to);
    hn::Store(value.imag, full, to + lanes);
}

HWY_INLINE complex_vector multiply_add(const sample& factor,
                                       const complex_vector& x,
                                       const complex_vector& sum)
{
    const floats real = hn::Set(full, factor.real());
    const floats imag = hn::Set(full, factor.imag());
    return { hn::NegMulAdd(imag, x.imag, hn::MulAdd(real, x.real, sum.real)),
             hn::MulAdd(imag, x.real, hn::MulAdd(real, x.imag, sum.imag)) };
}

template <int Size>
HWY_INLINE void halve(complex_vector* x, const sample* splits, int problem)
{
    if constexpr (Size > 1) {
        const floats two = hn::Set(full, 2);
        for (int i = 0; i < Size / 2; ++i) {
            const complex_vector sum =
                multiply_add(splits[problem], x[Size / 2 + i], x[i]);
            x[Size / 2 + i] = { hn::MulSub(two, x[i].real, sum.real),
                                hn::MulSub(two, x[i].imag, sum.imag) };
            x[i] = sum;
        }
        halve<Size / 2>(x, splits, 2 * problem);
        halve<Size / 2>(x + Size / 2, splits, 2 * problem + 1);
    }
}

//! Splits each problem of a level into `Radix`, in registers.
template <int Radix>
void split_level(const fft_tables& tables, int level, float* HWY_RESTRICT work)
{
    const sample* HWY_RESTRICT splits = tables.splits.data();
    const std::ptrdiff_t stride = (tables.length >> level) / Radix * step;
    for (int problem = 1 << level; problem < 2 << level;
         ++problem, work += Radix * stride)
        for (float* at = work; at < work + stride; at += step) {
            complex_vector x[Radix];
            for (int i = 0; i < Radix; ++i)
                x[i] = load(at + i * stride);
            halve<Radix>(x, splits, problem);
            for (int i = 0; i < Radix; ++i)
                store(x[i], at + i * stride);
        }
}

void split_all(const fft_tables& tables, float* work)
{
    for (int level = 0; level < tables.levels;) {
        const int left = tables.levels - level;
        if (lanes == 16 && left >= 3 && left != 4) { // others have too few registers
            split_level<8>(tables, level, work);
            level += 3;
        } else if (left >= 2) {
            split_level<4>(tables, level, work);
            level += 2;
        } else {
            split_level<2>(tables, level++, work);
        }
    }
}

void sum_leaves(const fft_tables& tables,
                const float* work,
                bool energies,
                float* HWY_RESTRICT results)
{
    const int terms = tables.length >> tables.levels;
    const sample* powers = tables.powers.data();
    for (const int leaf : tables.leaves) {
        complex_vector sum{ hn::Zero(full), hn::Zero(full) };
        for (int i = 0; i < terms; ++i)
            sum = multiply_add(*powers++, load(work + (leaf + i) * step), sum);
        if (energies)
            hn::Store(hn::MulAdd(sum.real, sum.real, sum.imag * sum.imag), full, results);
        else
            store(sum, results);
        results += energies ? lanes : step;
    }
}

void transform(
    fft_tables& tables, const float* in, std::size_t slots, bool energies, float* out)
{
    const int in_width = 2 * tables.length;
    const int out_width = (energies ? 1 : 2) * tables.tones;
    for (std::size_t done = 0; done < slots; done += lanes) {
        const int rows = int(std::min<std::size_t>(lanes, slots - done));
        rows_to_lanes(in + done * in_width, rows, in_width, tables.work.data());
        split_all(tables, tables.work.data());
        sum_leaves(tables, tables.work.data(), energies, tables.results.data());
        lanes_to_rows(tables.results.data(), rows, out_width, out + done * out_width);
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
    fft_kernel(const tone_plan& plan, int length, int levels)
        : d_tables{ plan.tones, length, levels }
    {
        const auto power = [&](int tone, int exponent) {
            return sample(phasor(-plan.frequency(tone) / plan.sample_rate * exponent));
        };
        d_tables.splits.resize(1); // problems count from 1
        for (int level = 0; level < levels; ++level)
            for (int i = 0; i < 1 << level; ++i)
                d_tables.splits.push_back(
                    power(reverse_bits(i, level), length >> (level + 1)));
        const int terms = length >> levels;
        for (int tone = 0; tone < plan.tones; ++tone) {
            d_tables.leaves.push_back(reverse_bits(tone, levels) * terms);
            for (int i = 0; i < terms; ++i)
                d_tables.powers.push_back(power(tone, i) / float(length));
        }
        d_tables.work.resize(2 * length * max_lanes);
        d_tables.results.resize(2 * plan.tones * max_lanes);
    }

    void cells(const sample* samples,
               slot_clock clock,
               std::size_t slots,
               sample* cells) override
    {
        HWY_DYNAMIC_DISPATCH(transform)
        (d_tables, as_floats(samples + clock.position()), slots, false, as_floats(cells));
    }

    void energies(const sample* samples,
                  slot_clock clock,
                  std::size_t slots,
                  float* energies) override
    {
        HWY_DYNAMIC_DISPATCH(transform)
        (d_tables, as_floats(samples + clock.position()), slots, true, energies);
    }

private:
    fft_tables d_tables;
};

} // namespace

std::unique_ptr<tone_kernel> make_fft_kernel(const tone_plan& plan)
{
    const slot_clock clock(plan.samples_per_symbol());
    const int length = clock.shortest();
    const int levels = ceil_log2(plan.tones);
    // Slots much longer than this leave the cache, and then the matrix does better.
    const int longest = std::min(64 << levels, 1 << 15);
    if (length != clock.longest() || length % (1 << levels) != 0 || length > longest ||
        std::abs(plan.tone_spacing() - plan.baud) > 1e-12 * plan.baud)
        return nullptr;
    return std::make_unique<fft_kernel>(plan, length, levels);
}

} // namespace gr::permcode
#endif
