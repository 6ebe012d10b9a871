// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/types.h>

#include <optional>
#include <vector>

namespace gr::permcode {

/*!
 * One run of the test pattern: pseudo-random blocks that say where they stand.
 *
 * A block's *label* is its first few bits. A block at an even position is the same in
 * every run, so a receiver can look its position up. At odd positions, a *note* of the
 * run's size is added to the labels, one digit each and over and over. So the receiver
 * needs to be told only the code. Recordings hold this pattern: it must never change.
 */
class test_pattern
{
public:
    static constexpr std::int64_t period = 1 << 20; //!< blocks
    static constexpr int most_levels = 64;
    //! The evidence that finds a place in the period, as a natural log of odds.
    static constexpr float evidence_to_find = 24;

    //! \param blocks At each level, or 0 for an endless run of one level.
    explicit test_pattern(int block_bits, std::int64_t blocks = 0, int levels = 1);

    //! The run of the same block size that a note describes, unless it is damaged.
    std::optional<test_pattern> noted_in(span<const unsigned> digits) const;

    int block_bits() const { return d_block_bits; }
    int label_bits() const { return d_label_bits; }
    int note_digits() const { return int(d_note.size()); }
    std::int64_t blocks() const { return d_blocks; }
    int levels() const { return d_levels; }
    bool is_endless() const { return d_blocks == 0; }
    //! The position after the last block.
    std::int64_t end() const { return is_endless() ? INT64_MAX : d_blocks * d_levels; }
    int level_at(std::int64_t position) const
    {
        return is_endless() ? 0 : int(position / d_blocks);
    }
    bool operator==(const test_pattern& other) const { return d_note == other.d_note; }

    void write(std::int64_t position, span<bit> block) const;
    unsigned label_of(span<const bit> block) const;
    //! Without the note.
    unsigned plain_label(std::int64_t position) const;
    //! Which digit of the note an odd position carries.
    int digit_at(std::int64_t position) const;

    //! The natural log of the odds that a received label is the one at `position`.
    //! On unrelated labels, a sum of these passes x with a chance below e^-x.
    float evidence(std::int64_t position, unsigned label) const;
    float evidence_of_match() const { return d_match; }

private:
    unsigned note_at(std::int64_t position) const;

    int d_block_bits;
    int d_label_bits;
    std::int64_t d_blocks;
    int d_levels;
    float d_match;
    std::vector<unsigned> d_note;
};

} // namespace gr::permcode
