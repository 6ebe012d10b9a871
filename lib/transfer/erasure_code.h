// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/types.h>

#include <vector>

namespace gr::permcode {

/*!
 * \brief A Reed-Solomon code over GF(4096) across parts, for erasures only.
 *
 * The parts are the values of one polynomial per 12-bit word, at their positions. Any k
 * of them fix a polynomial of degree below k, so making a repair part and recovering a
 * lost one are the same interpolation.
 */
class erasure_code
{
public:
    static constexpr int positions = 4096;
    static constexpr std::size_t size_step = 3; //!< bytes in two words

    struct known_part {
        int position = 0;              //!< below `positions`
        span<const std::uint8_t> data; //!< a multiple of size_step
    };

    //! The parts have distinct positions and one size, and outlive this object.
    explicit erasure_code(std::vector<known_part> known);

    //! The part at a position that is not among the known.
    std::vector<std::uint8_t> part_at(int position) const;

private:
    //! The product of the distances from `position` to the other known positions.
    int distance_product(int position) const;

    std::vector<known_part> d_known;
    std::vector<int> d_denominators; //!< of each known part's Lagrange polynomial
};

} // namespace gr::permcode
