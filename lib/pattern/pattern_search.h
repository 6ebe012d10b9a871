// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pattern/heard_blocks.h"

namespace gr::permcode {

/*!
 * Finds a stream's place anywhere in the pattern's period. The newest few labels are
 * looked up in an index, and each position found is tried on the blocks before them.
 */
class pattern_search
{
public:
    struct finding {
        std::int64_t offset;             //!< from an index to its position in the period
        std::int64_t first;              //!< the index from which the blocks fit it
        std::optional<test_pattern> run; //!< if its note can be read yet
    };

    explicit pattern_search(int block_bits);

    //! Call it for each new block.
    std::optional<finding> find(const heard_blocks& heard) const;

private:
    struct fit {
        float evidence = 0;
        std::int64_t first = 0;
    };

    //! The best stretch of every second block back from the newest, giving up when the
    //! evidence has fallen by `patience`.
    fit fit_back(const heard_blocks& heard, std::int64_t offset, float patience) const;
    std::optional<test_pattern>
    read_note(const heard_blocks& heard, std::int64_t first, std::int64_t offset) const;

    test_pattern d_endless;
    int d_key_labels;
    std::vector<std::uint32_t> d_key_starts; //!< in d_positions
    std::vector<std::uint32_t> d_positions;  //!< by the key that ends there
};

} // namespace gr::permcode
