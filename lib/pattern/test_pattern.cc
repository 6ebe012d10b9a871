// SPDX-License-Identifier: GPL-3.0-or-later
#include "pattern/test_pattern.h"

#include "support/bits.h"
#include "support/random.h"
#include "support/require.h"

#include <algorithm>

namespace gr::permcode {
namespace {

constexpr int longest_label = 12;

// From its low end, a note holds the blocks, the levels less one, and a check on both.
constexpr int note_bits = 48;
constexpr int blocks_field = 21;
constexpr int levels_field = 6;

//! Evidence supposes that only this share of blocks is right, so that it grows even on a
//! very bad link.
constexpr float right_share = 1.F / 3;
const float evidence_of_mismatch = std::log(1 - right_share);

std::uint64_t low_bits(std::uint64_t value, int count)
{
    return value & ((std::uint64_t(1) << count) - 1);
}

//! 64 bits of the plain block at `position`, the first in the highest place.
std::uint64_t plain_bits(std::int64_t position, std::size_t word)
{
    std::uint64_t state = std::uint64_t(position % test_pattern::period) << 32 | word;
    return splitmix64_next(&state);
}

std::vector<unsigned> note_of(std::uint64_t blocks, std::uint64_t levels, int digit_bits)
{
    const std::uint64_t fields = blocks | (levels - 1) << blocks_field;
    std::uint64_t state = fields;
    const std::uint64_t note = low_bits(
        fields | splitmix64_next(&state) << (blocks_field + levels_field), note_bits);
    std::vector<unsigned> digits;
    for (int shift = 0; shift < note_bits; shift += digit_bits)
        digits.push_back(unsigned(low_bits(note >> shift, digit_bits)));
    return digits;
}

} // namespace

test_pattern::test_pattern(int block_bits, std::int64_t blocks, int levels)
    : d_block_bits(block_bits), d_label_bits(std::min(block_bits, longest_label)),
      d_blocks(blocks), d_levels(levels),
      d_match(std::log(right_share * float(1 << d_label_bits) + 1 - right_share)),
      d_note(note_of(blocks, levels, d_label_bits))
{
    require(levels >= 1 && levels <= most_levels, "levels must be from 1 to ",
            most_levels, ", not ", levels);
    require(blocks != 0 || levels == 1, "an endless pattern has one level, not ", levels);
    // Even blocks must give the place, and odd ones the note, with two of each to spare.
    const int fewest =
        2 * std::max(int(evidence_to_find / d_match) + 1, note_digits()) + 4;
    require(blocks == 0 || (blocks >= fewest && blocks <= period / levels),
            "blocks must be from ", fewest, " to ", period / levels,
            " with this code and ", levels, levels == 1 ? " level" : " levels",
            ", or 0 for no end; not ", blocks);
}

std::optional<test_pattern> test_pattern::noted_in(span<const unsigned> digits) const
{
    std::uint64_t note = 0;
    for (std::size_t i = 0; i < digits.size(); ++i)
        note |= std::uint64_t(digits[i]) << i * d_label_bits;
    const std::uint64_t blocks = low_bits(note, blocks_field);
    const std::uint64_t levels = low_bits(note >> blocks_field, levels_field) + 1;
    const std::vector<unsigned> whole = note_of(blocks, levels, d_label_bits);
    if (!std::equal(whole.begin(), whole.end(), digits.begin(), digits.end()))
        return {};
    try {
        return test_pattern(d_block_bits, std::int64_t(blocks), int(levels));
    } catch (const std::invalid_argument&) {
        return {};
    }
}

void test_pattern::write(std::int64_t position, span<bit> block) const
{
    for (std::size_t first = 0; first < block.size(); first += 64) {
        std::uint64_t bits = plain_bits(position, first / 64);
        if (first == 0)
            bits ^= std::uint64_t(note_at(position)) << (64 - d_label_bits);
        const std::size_t count = std::min<std::size_t>(block.size() - first, 64);
        unpack_bits(bits >> (64 - count), block.subspan(first, count));
    }
}

unsigned test_pattern::label_of(span<const bit> block) const
{
    return unsigned(pack_bits(block.first(d_label_bits)));
}

unsigned test_pattern::plain_label(std::int64_t position) const
{
    return unsigned(plain_bits(position, 0) >> (64 - d_label_bits));
}

int test_pattern::digit_at(std::int64_t position) const
{
    return int(position % period / 2) % note_digits();
}

unsigned test_pattern::note_at(std::int64_t position) const
{
    return position % 2 == 0 ? 0 : d_note[digit_at(position)];
}

float test_pattern::evidence(std::int64_t position, unsigned label) const
{
    const bool matches = position >= 0 && position < end() &&
                         label == (plain_label(position) ^ note_at(position));
    return matches ? d_match : evidence_of_mismatch;
}

} // namespace gr::permcode
