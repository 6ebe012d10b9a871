// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/downconverter.h"

#include "dsp/phasor.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/downconverter.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::permcode::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using parts = downconverter::parts;

template <typename Tag>
HWY_INLINE void
shift_vector(Tag d, const sample* input, parts turns, sample start, parts out)
{
    hn::Vec<Tag> real, imag;
    hn::LoadInterleaved2(d, as_floats(input), real, imag);
    const auto multiply = [&](hn::Vec<Tag> cos, hn::Vec<Tag> sin) HWY_ATTR {
        const auto product = hn::NegMulAdd(imag, sin, hn::Mul(real, cos));
        imag = hn::MulAdd(real, sin, hn::Mul(imag, cos));
        real = product;
    };
    multiply(hn::LoadU(d, turns.real), hn::LoadU(d, turns.imag));
    multiply(hn::Set(d, start.real()), hn::Set(d, start.imag()));
    hn::StoreU(real, d, out.real);
    hn::StoreU(imag, d, out.imag);
}

void shift_run(span<const sample> input, parts turns, sample start, parts out)
{
    const hn::ScalableTag<float> d;
    std::size_t i = 0;
    for (; i + hn::Lanes(d) <= input.size(); i += hn::Lanes(d))
        shift_vector(d, &input[i], turns + i, start, out + i);
    for (; i < input.size(); ++i)
        shift_vector(hn::CappedTag<float, 1>(), &input[i], turns + i, start, out + i);
}

template <typename Tag>
HWY_INLINE sample sum_of_lanes(Tag d, hn::Vec<Tag> real, hn::Vec<Tag> imag)
{
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3 // both at once, in half the steps
    const auto pairs =
        hn::InterleaveLower(d, real, imag) + hn::InterleaveUpper(d, real, imag);
    const hn::Half<Tag> half;
    const auto two = hn::LowerHalf(half, pairs) + hn::UpperHalf(half, pairs);
    const auto one = two + hn::Shuffle1032(two);
    return { hn::GetLane(one), hn::GetLane(hn::Shuffle2301(one)) };
#else
    return { hn::GetLane(hn::SumOfLanes(d, real)), hn::GetLane(hn::SumOfLanes(d, imag)) };
#endif
}

//! Gives the outputs whose windows begin before `end`, and returns their number.
std::size_t filter_run(const downconverter::filter& filter,
                       parts input,
                       downconverter::place& next,
                       std::size_t end,
                       sample* out,
                       float* powers)
{
    const hn::CappedTag<float, 8> d;
    const int lanes = int(hn::Lanes(d)), length = filter.length;
    auto whole = next.whole;
    auto fraction = next.fraction;
    std::size_t count = 0;
    for (; whole < end; ++count) {
        const float* taps =
            &filter.taps[((fraction >> 32) * filter.phases >> 32) * length];
        const auto [real, imag] = input + whole;
        auto a = hn::Zero(d), b = a, c = a, e = a;
        for (int i = 0; i < length; i += 2 * lanes) {
            const auto low = hn::Load(d, taps + i), high = hn::Load(d, taps + i + lanes);
            a = hn::MulAdd(low, hn::LoadU(d, real + i), a);
            b = hn::MulAdd(low, hn::LoadU(d, imag + i), b);
            c = hn::MulAdd(high, hn::LoadU(d, real + i + lanes), c);
            e = hn::MulAdd(high, hn::LoadU(d, imag + i + lanes), e);
        }
        out[count] = sum_of_lanes(d, hn::Add(a, c), hn::Add(b, e));
        powers[count] = std::norm(sample(real[length / 2 - 1], imag[length / 2 - 1]));
        fraction += filter.step.fraction;
        whole += filter.step.whole + (fraction < filter.step.fraction);
    }
    next = { whole, fraction };
    return count;
}

} // namespace
} // namespace gr::permcode::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::permcode {
namespace {

HWY_EXPORT(shift_run);
HWY_EXPORT(filter_run);

constexpr int oscillator_length = 1024;
constexpr double largest_step = 1e5;
// Rounding the time to this fraction of an output leaves spurs below -78 dB.
constexpr double phases_per_output = 4096;

//! How many fractions of an input sample the outputs' times are rounded to. At most
//! pairs of rates, a few are exact.
int phases_for(double step)
{
    const int most = int(std::ceil(phases_per_output / std::max(step, 1.0)));
    for (int phases = 1; phases < most; ++phases)
        if (std::abs(std::remainder(step * phases, 1.0)) < 1e-13 * step * phases)
            return phases;
    return most;
}

double windowed_sinc(double time, double cutoff, double half_length, double beta)
{
    const double edge = time / half_length;
    if (std::abs(edge) >= 1)
        return 0;
    const double angle = 2 * M_PI * cutoff * time;
    return (angle == 0 ? 1 : std::sin(angle) / angle) *
           std::cyl_bessel_i(0, beta * std::sqrt(1 - edge * edge));
}

} // namespace

downconverter::downconverter(double sample_rate,
                             double center,
                             double output_rate,
                             double half_width,
                             double rejection_db)
    : d_sample_rate(sample_rate), d_step(sample_rate / output_rate),
      d_oscillator(2 * oscillator_length)
{
    require(d_step >= 1 / largest_step && d_step <= largest_step, "cannot resample from ",
            sample_rate, " to ", output_rate, " samples/s: the ratio is limited to ",
            largest_step);
    set_center(center);

    const double lower_rate = std::min(sample_rate, output_rate);
    const double passband = std::min(half_width, 0.47 * lower_rate);
    design_filter(passband / sample_rate, (lower_rate - passband) / sample_rate,
                  rejection_db);
    restart();
}

void downconverter::set_center(double center)
{
    const double cycles = center / d_sample_rate;
    d_phase = std::remainder(d_phase + (d_cycles - cycles) * double(d_inputs), 1.0);
    d_cycles = cycles;
    const std::complex<double> step = phasor(-cycles);
    std::complex<double> next = 1;
    for (int i = 0; i < oscillator_length; ++i, next *= step) {
        d_oscillator[i] = float(next.real());
        d_oscillator[oscillator_length + i] = float(next.imag());
    }
}

// A Kaiser window, with Kaiser's formulas for its shape and its length.
void downconverter::design_filter(double passband, double stopband, double rejection_db)
{
    const double beta = 0.1102 * (rejection_db - 8.7);
    const double least_length = (rejection_db - 8) / 14.4 / (stopband - passband);
    const int length = padded(int(std::ceil(least_length))), half = length / 2;
    const int phases = phases_for(d_step);
    d_filter = { { std::size_t(d_step), fixed_phase(d_step) }, phases, length };
    d_filter.taps.resize(std::size_t(phases) * length);
    for (int phase = 0; phase < phases; ++phase) {
        const span<float> taps(&d_filter.taps[std::size_t(phase) * length], length);
        double gain = 0;
        for (int i = 0; i < length; ++i) {
            const double time = i + 1 - half - double(phase) / phases;
            taps[i] = float(windowed_sinc(time, (passband + stopband) / 2, half, beta));
            gain += taps[i];
        }
        for (float& tap : taps)
            tap /= float(gain);
    }
}

void downconverter::restart()
{
    d_held = 0;
    add_silence(d_filter.length / 2 - 1);
    d_next = { 0, (std::uint64_t(1) << 63) / d_filter.phases }; // rounds to the nearest
    d_inputs = 0;
    d_phase = 0;
}

downconverter::parts downconverter::make_room(std::size_t count)
{
    if (d_real.size() < d_held + count) {
        d_real.resize(2 * (d_held + count));
        d_imag.resize(d_real.size());
    }
    return parts{ d_real.data(), d_imag.data() } + std::exchange(d_held, d_held + count);
}

void downconverter::add_silence(std::size_t count)
{
    const parts room = make_room(count);
    std::fill_n(room.real, count, 0);
    std::fill_n(room.imag, count, 0);
}

// The phase follows from the sample's number alone, however the stream is cut.
void downconverter::shift(span<const sample> input)
{
    const parts turns{ d_oscillator.data(), &d_oscillator[oscillator_length] };
    while (!input.empty()) {
        const std::int64_t offset = d_inputs % oscillator_length;
        const auto count =
            std::min<std::size_t>(input.size(), oscillator_length - offset);
        const sample start(phasor(-d_phase - d_cycles * double(d_inputs - offset)));
        HWY_DYNAMIC_DISPATCH(shift_run)
        (input.first(count), turns + offset, start, make_room(count));
        input = input.subspan(count);
        d_inputs += std::int64_t(count);
    }
}

void downconverter::resample(std::vector<sample>& output)
{
    const std::size_t end = d_held - std::min<std::size_t>(d_held, d_filter.length - 1);
    const std::size_t most = std::size_t(double(end) / d_step) + 2, first = output.size();
    output.resize(first + most);
    d_input_powers.resize(most);
    const parts held{ d_real.data(), d_imag.data() };
    const std::size_t count = HWY_DYNAMIC_DISPATCH(filter_run)(
        d_filter, held, d_next, end, &output[first], d_input_powers.data());
    output.resize(first + count);
    d_input_powers.resize(count);

    const std::size_t stale = std::min(d_next.whole, d_held);
    for (float* part : { held.real, held.imag })
        std::copy(part + stale, part + d_held, part);
    d_held -= stale;
    d_next.whole -= stale;
}

void downconverter::push(span<const sample> input, std::vector<sample>& output)
{
    shift(input);
    resample(output);
}

void downconverter::finish(std::vector<sample>& output)
{
    add_silence(d_filter.length / 2);
    resample(output);
    restart();
}

} // namespace gr::permcode
#endif
