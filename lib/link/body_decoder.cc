// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/body_decoder.h"

#include "link/byte_decisions.h"
#include "link/phase_tracker.h"
#include "link/timing_search.h"
#include "support/bits.h"

namespace gr::permcode {
namespace {

constexpr int random_tries = 100;
// A longer word is hardly less a permutation for being one slot out of place.
constexpr int longest_telling_word = 16;

section body_section(const body_format& format, int payload_bytes)
{
    const int slots = format.slots(payload_bytes);
    if (format.uses_word_book())
        return { word_structure::listed, head_words, slots / word_size };

    const code_properties& code = format.inner_code().properties();
    if (code.word_length == code.alphabet_size &&
        code.word_length <= longest_telling_word && code.tones_per_slot == 1)
        return { word_structure::permutation, head_words,
                 ceil_div(slots, code.word_length), code.word_length,
                 code.alphabet_size };
    return { word_structure::none, head_words, ceil_div(slots, word_size), word_size,
             code.alphabet_size };
}

class body_decoder
{
public:
    body_decoder(baseband& signal, const body_format& format, const decoded_head& head)
        : d_signal(signal), d_format(format), d_length(head.header().length),
          d_part(body_section(format, d_length)), d_start(head.measured.words.back()),
          d_outer(format, head.header())
    {
        d_start.position += word_size * signal.oversampling();
        d_start.frequency += body_shift(format);
    }

    std::optional<decoded_body> decode()
    {
        if (!(d_format.uses_word_book() ? try_listed_words() : try_any_code()))
            return std::nullopt;
        return decoded_body{ d_outer.payload(), d_outer.corrected_bytes(), d_part,
                             std::move(d_measured) };
    }

private:
    bool try_listed_words()
    {
        if (try_phases(steady_track(d_part, d_start, d_signal.oversampling())))
            return true;
        const track found = search(slips::expected);
        return try_phases(found) || try_energies(found) ||
               try_energies(search(slips::none));
    }

    bool try_any_code()
    {
        return try_energies(search(slips::none)) || try_energies(search(slips::expected));
    }

    track search(slips kind) { return search_timing(d_signal, d_part, d_start, kind); }

    bool try_phases(const track& guide)
    {
        d_measured = follow_phase(d_signal, d_part, guide, d_start.frequency);
        const auto cells = weighted_by_noise(d_measured.cells, d_part.tones);
        return try_words(cells, combining::words) ||
               try_words(cells, combining::neighbours);
    }

    bool try_energies(const track& words)
    {
        d_measured = read_along(d_signal, d_part, words);
        const auto cells = weighted_by_noise(d_measured.cells, d_part.tones);
        if (d_format.uses_word_book())
            return try_words(cells, combining::energies);
        return d_outer.decode(
            guess_bytes(d_format.inner_code(), cells, d_format.inner_blocks(d_length)),
            random_tries);
    }

    bool try_words(span<const sample> cells, combining way)
    {
        return d_outer.decode(guess_bytes(score_words(d_part, cells, way)), random_tries);
    }

    baseband& d_signal;
    const body_format& d_format;
    int d_length;
    section d_part;
    placement d_start;
    outer_decoder d_outer;
    reading d_measured;
};

} // namespace

double body_shift(const body_format& format)
{
    return format.first_body_tone() - format.first_head_tone() +
           (format.inner_code().alphabet_size() - word_size) / 2.0;
}

std::optional<decoded_body>
decode_body(baseband& signal, const body_format& format, const decoded_head& head)
{
    return body_decoder(signal, format, head).decode();
}

} // namespace gr::permcode
