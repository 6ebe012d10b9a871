// SPDX-License-Identifier: GPL-3.0-or-later
// Each stretch of a tone is a row of a table times a phasor. The phasor comes from an
// integer phase, so errors do not build up.
#include "dsp/modulator.h"

#include "dsp/phasor.h"
#include "support/require.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/modulator.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#ifndef PERMCODE_STRETCHES // this file is read once for each target
#define PERMCODE_STRETCHES
namespace gr::permcode {
namespace {

struct stretches {
    static constexpr int capacity = 64;
    alignas(64) std::array<std::int32_t, capacity> phase{}; //!< in 2^-32 cycles
    std::array<std::uint32_t, capacity> row;                //!< floats into the table
    std::array<std::uint32_t, capacity> position;           //!< samples into the output
    int count = 0;
};

} // namespace
} // namespace gr::permcode
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::permcode::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

//! Writes a whole row for each stretch; the next stretch covers what is too much.
void render(const stretches& batch, const float* table, int row_floats, float* out)
{
    const hn::ScalableTag<float> d;
    const hn::RebindToSigned<decltype(d)> integers;
    constexpr int lanes = hn::MaxLanes(d);

    alignas(64) float cosine[stretches::capacity];
    alignas(64) float sine[stretches::capacity];
    const int count = batch.count;
    for (int i = 0; i < count; i += lanes) {
        const auto angle = hn::ConvertTo(d, hn::Load(integers, &batch.phase[i])) *
                           hn::Set(d, float(2 * M_PI * 0x1p-32));
        hn::Store(hn::Cos(d, angle), d, cosine + i);
        hn::Store(hn::Sin(d, angle), d, sine + i);
    }
    for (int i = 0; i < count; ++i) {
        const float* row = table + batch.row[i];
        float* target = out + 2 * std::size_t(batch.position[i]);
        const auto real = hn::Set(d, cosine[i]);
        const auto imag = hn::Set(d, sine[i]);
        int j = 0;
        do {
            const auto turned = imag * hn::Load(d, row + row_floats + j);
            hn::StoreU(hn::MulAdd(real, hn::Load(d, row + j), turned), d, target + j);
        } while ((j += lanes) < row_floats);
    }
}

} // namespace
} // namespace gr::permcode::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::permcode {
namespace {

HWY_EXPORT(render);

constexpr int longest_row = 256;

//! The phase of a slot's first sample, which lags the slot's exact start.
std::int32_t
first_phase(std::uint64_t slot_phase, std::int64_t per_sample, const slot_clock& clock)
{
    return std::int32_t((slot_phase + std::uint64_t(per_sample) * clock.fixed_lag()) >>
                        32);
}

double checked_period(const tone_plan& plan)
{
    plan.validate();
    return plan.samples_per_symbol();
}

} // namespace

modulator::modulator(const tone_plan& plan, int tones_per_slot)
    : d_origin(checked_period(plan)), d_clock(d_origin), d_tones_per_slot(tones_per_slot),
      d_row_samples(std::min(padded(2 * d_clock.longest()) / 2, longest_row)),
      d_rows(2 * d_row_samples * (plan.tones + 1)), d_piece(d_row_samples)
{
    require(tones_per_slot == 1 || tones_per_slot == 2,
            "tones_per_slot must be 1 or 2, not ", tones_per_slot);
    for (int k = 0; k < plan.tones; ++k) {
        const double frequency = plan.frequency(k) / plan.sample_rate;
        d_tones.push_back({ fixed_phase(plan.frequency(k) / plan.baud),
                            std::llround(frequency * 0x1p32), frequency });
        sample* row = &d_rows[2 * d_row_samples * k];
        for (int i = 0; i < d_row_samples; ++i) {
            row[i] = sample(phasor(frequency * i));
            row[d_row_samples + i] = row[i] * sample(0, 1);
        }
    }
    d_tones.push_back(d_tones.front());
}

std::size_t modulator::samples_for(std::size_t slots) const
{
    return d_origin.samples_in(std::int64_t(slots));
}

void modulator::reset()
{
    d_clock = d_origin;
    d_phases = {};
    d_written = 0;
}

std::vector<sample> modulator::modulate(span<const symbol> symbols)
{
    reset();
    std::vector<sample> samples(samples_for(symbols.size() / d_tones_per_slot));
    write(symbols, samples);
    return samples;
}

modulator::progress modulator::write(span<const symbol> symbols, span<sample> samples)
{
    const bool short_slots = d_tones_per_slot == 1 && d_clock.longest() <= d_row_samples;
    progress done;
    while (done.symbols + d_tones_per_slot <= symbols.size() &&
           done.samples < samples.size()) {
        const auto from = symbols.subspan(done.symbols);
        const auto to = samples.subspan(done.samples);
        const bool row_fits = to.size() >= std::size_t(d_row_samples);
        const progress step = short_slots && row_fits && d_written == 0
                                  ? write_short_slots(from, to)
                                  : write_piece(from, to);
        done.symbols += step.symbols;
        done.samples += step.samples;
    }
    return done;
}

unsigned modulator::row_of(symbol value) const
{
    return std::min<unsigned>(std::uint16_t(value), d_tones.size() - 1);
}

modulator::progress modulator::write_short_slots(span<const symbol> symbols,
                                                 span<sample> samples)
{
    const std::size_t room =
        samples.size() >= std::size_t(stretches::capacity * d_row_samples)
            ? stretches::capacity
            : samples.size() / d_row_samples;
    stretches batch;
    batch.count = int(std::min(symbols.size(), room));

    slot_clock clock = d_clock; // copies that can stay in registers
    std::uint64_t phase = d_phases[0];
    for (int i = 0; i < batch.count; ++i, clock.advance()) {
        const unsigned row = row_of(symbols[i]);
        batch.phase[i] = first_phase(phase, d_tones[row].per_sample, clock);
        batch.row[i] = row * 4 * d_row_samples;
        batch.position[i] = clock.position() - d_clock.position();
        phase += d_tones[row].per_slot;
    }
    HWY_DYNAMIC_DISPATCH(render)
    (batch, as_floats(d_rows.data()), 2 * d_row_samples, as_floats(samples.data()));

    const std::size_t written = clock.position() - d_clock.position();
    d_clock = clock;
    d_phases[0] = phase;
    return { std::size_t(batch.count), written };
}

void modulator::render_piece(unsigned row, std::uint64_t slot_phase, int offset)
{
    stretches batch;
    batch.count = 1;
    batch.phase[0] =
        first_phase(slot_phase + fixed_phase(d_tones[row].frequency * offset),
                    d_tones[row].per_sample, d_clock);
    batch.row[0] = row * 4 * d_row_samples;
    batch.position[0] = 0;
    HWY_DYNAMIC_DISPATCH(render)
    (batch, as_floats(d_rows.data()), 2 * d_row_samples, as_floats(d_piece.data()));
}

modulator::progress modulator::write_piece(span<const symbol> symbols,
                                           span<sample> samples)
{
    const int skipped = d_written % d_row_samples;
    const int left = std::min(d_row_samples - skipped, d_clock.length() - d_written);
    const auto count = std::min<std::size_t>(left, samples.size());
    const sample* piece = &d_piece[skipped];

    render_piece(row_of(symbols[0]), d_phases[0], d_written - skipped);
    std::copy_n(piece, count, samples.data());
    // One tone named twice is sent once, as its two copies might cancel.
    if (d_tones_per_slot == 2 && symbols[1] != symbols[0]) {
        render_piece(row_of(symbols[1]), d_phases[1], d_written - skipped);
        for (std::size_t i = 0; i < count; ++i)
            samples[i] = (samples[i] + piece[i]) * float(M_SQRT1_2);
    }

    d_written += int(count);
    if (d_written < d_clock.length())
        return { 0, count };
    for (int i = 0; i < d_tones_per_slot; ++i)
        d_phases[i] += d_tones[row_of(symbols[i])].per_slot;
    d_clock.advance();
    d_written = 0;
    return { std::size_t(d_tones_per_slot), count };
}

} // namespace gr::permcode
#endif
