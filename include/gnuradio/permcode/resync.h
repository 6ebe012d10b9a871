// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/permcode/resynchroniser.h>

namespace gr::permcode {

//! Since the flowgraph started.
struct resync_counts {
    std::uint64_t blocks = 0;
    std::uint64_t slips = 0; //!< blocks that gained or lost items
    std::uint64_t lock_losses = 0;
};

/*!
 * \brief Marks the block boundaries in a stream that loses and gains symbols.
 *
 * Input and output: int16 symbols or, if `soft`, columns of floats. They pass unchanged,
 * except for the few that the method `re_lock` skips. The first item of each block gets
 * the tag `block_length`, which the decoders obey; `slip`, with the items gained, if
 * there was one; and `lock`, true or false, when that changes.
 */
class PERMCODE_API resync : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<resync>;

    //! The arguments are those of resynchroniser.
    static sptr make(const code::sptr& code,
                     resync_method method = resync_method::viterbi,
                     bool soft = false,
                     int lookahead = default_lookahead);

    virtual resync_counts counts() const = 0;
    virtual bool locked() const = 0;
};

} // namespace gr::permcode
