// SPDX-License-Identifier: GPL-3.0-or-later
#include "sweep/cell_noise.h"

#include "dsp/simd.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sweep/cell_noise.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::permcode::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using floats = hn::CappedTag<float, max_lanes>;
using words = hn::RebindToUnsigned<floats>;

//! Blackman and Vigna's xoshiro128++, in each of `max_lanes` lanes.
class lane_generators
{
public:
    explicit lane_generators(random_source& random)
    {
        for (auto& row : d_state)
            for (std::uint32_t& word : row)
                word = std::uint32_t(random() >> 32);
    }

    //! In (0, 1], finely spaced near 0, from the lanes that begin at `lane`.
    HWY_INLINE hn::Vec<floats> uniform(std::size_t lane)
    {
        const words tag;
        const auto a = hn::LoadU(tag, &d_state[0][lane]);
        const auto b = hn::LoadU(tag, &d_state[1][lane]);
        const auto c = hn::Xor(hn::LoadU(tag, &d_state[2][lane]), a);
        const auto d = hn::LoadU(tag, &d_state[3][lane]);
        const auto mixed = hn::Xor(d, b);
        hn::StoreU(hn::Xor(a, mixed), tag, &d_state[0][lane]);
        hn::StoreU(hn::Xor(b, c), tag, &d_state[1][lane]);
        hn::StoreU(hn::Xor(c, hn::ShiftLeft<9>(b)), tag, &d_state[2][lane]);
        hn::StoreU(hn::RotateRight<21>(mixed), tag, &d_state[3][lane]);

        const auto bits = hn::Add(hn::RotateRight<25>(hn::Add(a, d)), a);
        const auto whole = hn::ConvertTo(
            floats(), hn::BitCast(hn::RebindToSigned<floats>(), hn::ShiftRight<1>(bits)));
        return hn::MulAdd(whole, hn::Set(floats(), 0x1p-31F),
                          hn::Set(floats(), 0x1p-32F));
    }

    HWY_INLINE hn::Vec<floats> exponential(std::size_t lane)
    {
        return hn::Abs(hn::Log(floats(), uniform(lane)));
    }

private:
    std::array<std::array<std::uint32_t, max_lanes>, 4> d_state{};
};

template <bool HasTone>
HWY_INLINE void draw_group(lane_generators& generators, float* cells)
{
    const floats tag;
    for (std::size_t lane = 0; lane < max_lanes; lane += hn::Lanes(tag)) {
        auto energy = generators.exponential(lane);
        if constexpr (HasTone) {
            // The law of cosines, with the noise at a random angle to the tone.
            const auto tone = hn::LoadU(tag, cells + lane);
            const auto angle = hn::Mul(generators.uniform(lane), hn::Set(tag, M_PI));
            const auto along = hn::Mul(hn::Sqrt(energy), hn::Cos(tag, angle));
            energy =
                hn::Abs(hn::MulAdd(tone, hn::Add(tone, hn::Add(along, along)), energy));
        }
        hn::StoreU(energy, tag, cells + lane);
    }
}

template <bool HasTone>
HWY_INLINE void draw(random_source& random, span<float> cells)
{
    lane_generators generators(random);
    const std::size_t whole = cells.size() / max_lanes * max_lanes;
    for (std::size_t i = 0; i < whole; i += max_lanes)
        draw_group<HasTone>(generators, &cells[i]);

    std::array<float, max_lanes> rest{};
    std::copy(cells.begin() + whole, cells.end(), rest.begin());
    draw_group<HasTone>(generators, rest.data());
    std::copy_n(rest.begin(), cells.size() - whole, cells.begin() + whole);
}

void draw_noise(random_source& random, span<float> cells) { draw<false>(random, cells); }
void draw_tones(random_source& random, span<float> cells) { draw<true>(random, cells); }

} // namespace
} // namespace gr::permcode::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::permcode {
namespace {

HWY_EXPORT(draw_noise);
HWY_EXPORT(draw_tones);

} // namespace

void draw_noise_energies(random_source& random, span<float> energies)
{
    HWY_DYNAMIC_DISPATCH(draw_noise)(random, energies);
}

void draw_tone_energies(random_source& random, span<float> amplitudes)
{
    HWY_DYNAMIC_DISPATCH(draw_tones)(random, amplitudes);
}

} // namespace gr::permcode
#endif
