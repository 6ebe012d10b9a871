// SPDX-License-Identifier: GPL-3.0-or-later
// The modulator against the faster of liquid-dsp and codec2.
#include "support/bits.h"
#include "support/compare.h"
#include "support/fsk_cases.h"

#include <liquid/liquid.h> // after <complex>, whose type it then uses

// Debian's codec2/fsk.h includes a header that is not installed.
extern "C" {
struct FSK;
FSK* fsk_create(int sample_rate, int baud, int tones, int first_tone, int spacing);
void fsk_mod_c(FSK* state,
               std::complex<float>* samples,
               std::uint8_t* bits,
               int bit_count);
void fsk_destroy(FSK* state);
}

using namespace gr::permcode;
using namespace gr::permcode::bench;

namespace {

using peer_modulator = std::function<void(sample*)>;

//! The peer's sample i is our sample i + `delay`.
rates race_peer(fsk_case shape,
                const tone_plan& plan,
                const peer_modulator& peer,

                int delay)
{
    const auto symbols = shape.symbols(cached_samples);
    modulator source(plan);
    aligned_vector<sample> ours(cached_samples);
    aligned_vector<sample> theirs(cached_samples);
    source.write(symbols, ours);
    peer(theirs.data());
    // liquid-dsp takes its sines from a table of 1024.
    check(std::equal(ours.begin() + delay, ours.end(), theirs.begin(),
                     [&](sample a, sample b) { return std::abs(a - b) < 0.02; }),
          "the samples equal the peer's for " + shape.name());
    return race(
        cached_samples / 1e6, [&] { source.write(symbols, ours); },
        [&] { peer(theirs.data()); }, 100);
}

rates race_liquid(fsk_case shape)
{
    const auto symbols = shape.symbols(cached_samples);
    const float highest = float(shape.tones - 1) / 2;
    fskmod state =
        fskmod_create(floor_log2(shape.tones), shape.length, highest / shape.length);
    const auto peer = [&](sample* out) {
        for (std::size_t i = 0; i < symbols.size(); ++i)
            fskmod_modulate(state, symbols[i], out + i * shape.length);
    };
    const rates measured = race_peer(shape, shape.plan(-highest), peer, 0);
    fskmod_destroy(state);
    return measured;
}

rates race_codec2(fsk_case shape)
{
    std::vector<bit> bits;
    for (const symbol next : shape.symbols(cached_samples))
        bits.insert(bits.end(), { bit(next >> 1), bit(next & 1) });
    FSK* state = fsk_create(100 * shape.length, 100, 4, 100, 100);
    const auto peer = [&](sample* out) {
        fsk_mod_c(state, out, bits.data(), int(bits.size()));
    };
    const rates measured = race_peer(shape, shape.plan(1), peer, 1);
    fsk_destroy(state);
    return measured;
}

} // namespace

int main()
{
    for (const fsk_case shape : fsk_cases) {
        const rates liquid = race_liquid(shape);
        const rates codec2 =
            shape.tones == 4 ? race_codec2(shape) : rates(); // it stops at 4
        if (codec2.peer > liquid.peer)
            report(shape.name(), "codec2", sample_unit, codec2);
        else
            report(shape.name(), "liquid-dsp", sample_unit, liquid);
    }
}
