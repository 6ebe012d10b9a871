// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "resync/boundary_finder.h"

namespace gr::permcode {

//! Prices stretches of a stream as blocks of a code. The unit is one repaired symbol.
class block_judge
{
public:
    //! What a slip costs on top of the symbols that it makes the decoder repair.
    static constexpr float slip_cost = 0.5F;

    //! If `strict`, a block of the right length must be a codeword, and any other within
    //! one slot of it: the rule for candidate starts.
    block_judge(code::sptr code, bool soft, bool strict);

    //! Items in a block that did not slip.
    int nominal() const { return d_nominal; }
    //! The largest slip, in items, that is put to the code.
    int largest_slip() const { return d_largest_slip; }
    //! The cost of a block that the code does not recognise, and more than of any other.
    float failure_cost() const { return d_failure_cost; }
    //! A misplaced block costs more than this, which is 0 if nothing can be promised.
    float sure_cost() const;

    //! Without slip_cost; at least the size of the slip.
    float cost(const stream_window& window, int start, int length);

    //! From now on, a block that is far weaker than these columns costs little wherever
    //! it is cut. So the noise at the edge of a transmission does not move its blocks.
    void discount_weak_blocks(soft_matrix beside);

private:
    float hard_cost(span<const symbol> symbols);
    float soft_cost(soft_matrix columns);
    float discounted(float cost) const;

    code::sptr d_code;
    bool d_soft;
    bool d_strict;
    bool d_realigns;
    int d_nominal;
    int d_largest_slip;
    float d_failure_cost;
    float d_least_contrast = 0;
    std::vector<bit> d_bits;
};

} // namespace gr::permcode
